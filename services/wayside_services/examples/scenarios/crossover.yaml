wayside_scenario: 1
name: crossover
description: The interlocking patent's crossover. Two trains run side by side, then one crosses over.
site: crossover
limit_s: 200
trains:
  - {id: T1, from: West1, to: East1, cars: 1, entry_speed_mps: 15}
  - {id: T2, from: West2, to: East2, cars: 1, entry_speed_mps: 15}
  - {id: T3, from: West1, to: East2, cars: 1, entry_speed_mps: 15}
requests:
  # The crossover is locked in front of T1 and T2, so this is refused.
  - {at_s: 12, do: throw_reverse, target: P1}
  # And this is refused while T3 has the crossover reversed.
  - {at_s: 52, do: set_route, target: B-East2}
expect:
  # With the crossover normal, both lines run at once.
  - {signal: A, is: clear, from_s: 10, until_s: 20}
  - {signal: B, is: clear, from_s: 10, until_s: 20}
  # It moves only after both trains have left Z3 and Z8.
  - {points: P1, is: normal, from_s: 5, until_s: 32}
  - {points: P2, is: normal, from_s: 5, until_s: 32}
  # Reversed, it keeps B at stop.
  - {points: P2, is: reverse, at_s: 52}
  - {signal: A, is: clear, at_s: 52}
  - {signal: B, is: stop, from_s: 35, until_s: 65}
