wayside_scenario: 1
name: junction-over-rasta
description: Two trains over a lossy link. Both channels are cut in the face of the second.
site: site.yaml
limit_s: 200
trains:
  - {id: T1, from: West, to: Main, cars: 1, entry_speed_mps: 20}
  - {id: T2, from: West, to: Branch, cars: 1, entry_speed_mps: 20}
faults:
  - {fault: cut_channel, target: ixl/1, at_s: 42, until_s: 50}
  - {fault: cut_channel, target: ixl/2, at_s: 42, until_s: 50}
expect:
  - {points: P1, is: reverse, from_s: 22, by_s: 42}
  - {signal: A, is: proceed, from_s: 41, until_s: 42}
  # T_max is 1.8 s.
  - {signal: A, is: stop, from_s: 43.8, until_s: 50}
  - {signal: A, is: proceed, from_s: 50, by_s: 120}
