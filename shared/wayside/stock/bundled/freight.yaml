wayside_stock: 1
name: freight
description: A locomotive with twenty loaded bogie wagons, for 100 km/h.
vehicles:
  - id: locomotive
    length_m: 18
    mass_kg: 88000
    inertia_factor: 1.1
    axles_m: [2, 4.6, 13.4, 16]
    resistance: {a_n: 1500, b_n_per_mps: 20, c_n_per_mps2: 4}
    effort:
      - {speed_mps: 0, effort_n: 300000}
      - {speed_mps: 15, effort_n: 265000}
      - {speed_mps: 20, effort_n: 200000}
      - {speed_mps: 26, effort_n: 154000}
      - {speed_mps: 34, effort_n: 118000}
    braking_mps2: 0.35
    full_brake_mps2: 0.8
    top_speed_kmh: 120
  - id: wagon
    count: 20
    length_m: 16
    mass_kg: 65000
    inertia_factor: 1.03
    axles_m: [1.6, 3.4, 12.6, 14.4]
    resistance: {a_n: 800, c_n_per_mps2: 1.8}
    braking_mps2: 0.35
    full_brake_mps2: 0.7
    top_speed_kmh: 100
