wayside_stock: 1
name: express
description: An electric locomotive with eight long coaches, for 200 km/h.
vehicles:
  - id: locomotive
    length_m: 19
    mass_kg: 86000
    inertia_factor: 1.1
    axles_m: [3, 6, 13, 16]
    resistance: {a_n: 1400, b_n_per_mps: 20, c_n_per_mps2: 3.6}
    effort:
      - {speed_mps: 0, effort_n: 280000}
      - {speed_mps: 22, effort_n: 250000}
      - {speed_mps: 28, effort_n: 196000}
      - {speed_mps: 35, effort_n: 157000}
      - {speed_mps: 44, effort_n: 125000}
      - {speed_mps: 56, effort_n: 98000}
    braking_mps2: 0.55
    full_brake_mps2: 1.0
    top_speed_kmh: 200
  - id: coach
    count: 8
    length_m: 26.4
    mass_kg: 50000
    inertia_factor: 1.04
    axles_m: [2.45, 4.95, 21.45, 23.95]
    resistance: {a_n: 600, b_n_per_mps: 9, c_n_per_mps2: 0.7}
    braking_mps2: 0.55
    full_brake_mps2: 1.1
    top_speed_kmh: 200
