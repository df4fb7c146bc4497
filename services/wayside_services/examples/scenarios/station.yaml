# Trains of two, six and ten cars each stop centred on one platform, dwell, and leave.
# No unit is told its train's `physics`: it has to learn the wheel and the brake on the way in.
wayside_scenario: 1
name: station
site: station
trains:
  - id: T2 # worn wheels and a sharp brake
    from: West
    to: East
    entry_speed_mps: 20
    physics: {wheel_factor: 0.975, brake_factor: 1.12, dead_time_s: 0.2, lag_s: 0.25}
  - id: T6 # slides on 30 m of wet leaves
    from: West
    to: East
    at_s: 110
    entry_speed_mps: 20
    physics: {wheel_factor: 1.01, slippery: [{after_m: 680, length_m: 30, adhesion_mps2: 0.6}]}
  - id: T10 # full, with slow brakes, from the other side
    from: East
    to: West
    at_s: 230
    entry_speed_mps: 20
    physics: {wheel_factor: 1.025, brake_factor: 0.85, dead_time_s: 0.6, lag_s: 0.6}
tolerances:
  stop_error_m: 0.05
