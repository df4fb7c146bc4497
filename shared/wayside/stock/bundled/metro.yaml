wayside_stock: 1
name: metro
description: A metro unit of six cars, with the axles that the stop-profile unit is made for.
vehicles:
  - id: car
    count: 6
    length_m: 21
    mass_kg: 45000
    inertia_factor: 1.08
    axles_m: [2, 4.5, 16.5, 19]
    resistance: {a_n: 600, b_n_per_mps: 12, c_n_per_mps2: 1.3}
    effort:
      - {speed_mps: 0, effort_n: 50000}
      - {speed_mps: 11, effort_n: 50000}
      - {speed_mps: 14, effort_n: 39300}
      - {speed_mps: 18, effort_n: 30600}
      - {speed_mps: 25, effort_n: 22000}
    braking_mps2: 0.8
    full_brake_mps2: 1.3
    top_speed_kmh: 90
