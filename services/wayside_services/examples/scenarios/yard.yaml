# Five cuts, light and heavy, good rollers and bad, go into dry and soaked tracks.
wayside_scenario: 1
name: yard
site: yard
humping:
  - yard: Y1
    ballast_ohm_km: 50  # 100 is dry and 1 is soaked
    headwind_mps: 1.5
    # free_m is the distance to the cars that already stand there.
    tracks:
      - {id: S1, free_m: 120}
      - {id: S2, free_m: 220, ballast_ohm_km: 1}
      - {id: S3, free_m: 180, ballast_ohm_km: 3}
      - {id: S4, free_m: 150}
    # No device is told a cut's weight or resistance: the retarder measures them.
    cuts:
      - {id: C1, track: S1, cars: 1, car_mass_kg: 80000, resistance_n_per_kn: 1.8}
      - {id: C2, track: S2, cars: 2, car_mass_kg: 60000, resistance_n_per_kn: 3.0}
      - {id: C3, track: S3, cars: 1, car_mass_kg: 24000, resistance_n_per_kn: 3.8}
      - {id: C4, track: S1, cars: 3, car_mass_kg: 85000, resistance_n_per_kn: 1.2}
      - {id: C5, track: S4, cars: 1, car_mass_kg: 40000, resistance_n_per_kn: 2.5}
# Try this: with no distance for S3, the retarder brakes C3 to its lowest speed.
# faults:
#   - {at_s: 40, fault: broken_rail, target: S3}
tolerances:
  coupling_speed_mps: 1.8
