wayside_stock: 1
name: regional
description: An electric unit of four cars, driven at both ends, for 160 km/h.
vehicles:
  - &motor_car
    id: motor
    length_m: 20.5
    mass_kg: 52000
    inertia_factor: 1.1
    axles_m: [2, 4.5, 16, 18.5]
    resistance: {a_n: 650, b_n_per_mps: 10, c_n_per_mps2: 1.9}
    effort:
      - {speed_mps: 0, effort_n: 90000}
      - {speed_mps: 12, effort_n: 85000}
      - {speed_mps: 16, effort_n: 63800}
      - {speed_mps: 22, effort_n: 46400}
      - {speed_mps: 32, effort_n: 31900}
      - {speed_mps: 45, effort_n: 22700}
    braking_mps2: 0.6
    full_brake_mps2: 1.1
    top_speed_kmh: 160
  - id: trailer
    count: 2
    length_m: 20.5
    mass_kg: 42000
    inertia_factor: 1.04
    axles_m: [2, 4.5, 16, 18.5]
    resistance: {a_n: 500, b_n_per_mps: 8, c_n_per_mps2: 0.6}
    braking_mps2: 0.6
    full_brake_mps2: 1.1
    top_speed_kmh: 160
  - *motor_car
