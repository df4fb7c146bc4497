wayside_stock: 1
name: model
description: An H0 locomotive with three short coaches, in the model's own measurements.
scale: 87
# Its decoder takes 40 s to reach top speed, and as long to stop.
acceleration_mps2: 0.008
vehicles:
  - id: locomotive
    length_m: 0.16
    mass_kg: 0.28
    axles_m: [0.022, 0.048, 0.112, 0.138]
    effort: [{speed_mps: 0, effort_n: 0.7}]
    braking_mps2: 0.008
    full_brake_mps2: 0.02
    top_speed_mps: 0.32
  - id: coach
    count: 3
    length_m: 0.225
    mass_kg: 0.09
    axles_m: [0.02, 0.049, 0.176, 0.205]
    braking_mps2: 0.008
    full_brake_mps2: 0.02
