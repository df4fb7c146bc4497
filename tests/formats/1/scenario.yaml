wayside_scenario: 1
name: kept
description: >-
  A metro train stops itself at Central, a goods train joins from the branch, cuts roll off the
  hump, and a wire is cut to show the railway fail safe.
site: site.yaml
trains:
  - {id: Goods, from: Quarry, to: East, cars: 5, entry_speed_mps: 10}
  - {id: Metro, from: West, to: East, at_s: 3, entry_speed_mps: 18, physics: {wheel_factor: 0.98}}
  - {id: Local, from: Quarry, to: East, cars: 2, at_s: 95, entry_speed_mps: 12}
humping:
  - yard: Hump
    tracks:
      - {id: S1, free_m: 90}
      - {id: S2, free_m: 140, ballast_ohm_km: 1} # soaked
      - {id: S3, free_m: 60}
    cuts:
      - {id: C1, track: S1, car_mass_kg: 80000, resistance_n_per_kn: 1.8}
      - {id: C2, track: S2, cars: 2, resistance_n_per_kn: 3.0}
      - {id: C3, track: S3, car_mass_kg: 24000, resistance_n_per_kn: 3.5}
faults:
  # With no word from a head, the sections beside it are no longer proved clear.
  - {at_s: 76, until_s: 82, fault: cut_wire, target: axle-head/H3/count}
expect:
  - {section: MainOverlap, is: disturbed, from_s: 77, until_s: 82}
  - {signal: Start, is: stop, from_s: 77.5, until_s: 82}
tolerances:
  stop_error_m: 0.15
requests:
  - {at_s: 79, do: why, target: Start}
