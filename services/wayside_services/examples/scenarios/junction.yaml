wayside_scenario: 1
name: junction
description: The interlocking patent's four cases, one train for each.
site: junction
limit_s: 200
# The dispatcher asks for each train's route. Signal A takes it once the train is in Z1 or Z2.
trains:
  - {id: T1, from: West, to: Main, cars: 1, entry_speed_mps: 20}
  - {id: T2, from: West, to: Branch, cars: 1, entry_speed_mps: 20}
  - {id: T3, from: West, to: Branch, cars: 1, entry_speed_mps: 20}
  - {id: T4, from: West, to: Main, cars: 1, entry_speed_mps: 20}
expect:
  # 1. Normal is asked for and the points lie normal, so they stay.
  - {route: A-Main, is: set, by_s: 15}
  - {points: P1, is: normal, from_s: 5, until_s: 22}
  # 2. Reverse is asked for and they lie normal, so they move once T1 has left Z3.
  - {points: P1, is: reverse, from_s: 22, by_s: 50}
  - {route: A-Branch, is: set, from_s: 22, by_s: 50}
  # 3. Reverse is asked for and they lie reverse, so they stay.
  - {route: A-Branch, is: set, from_s: 60, by_s: 80}
  - {points: P1, is: reverse, from_s: 50, until_s: 80}
  # 4. Normal is asked for and they lie reverse, so they move back.
  - {points: P1, is: normal, from_s: 80, by_s: 115}
  - {route: A-Main, is: set, from_s: 80, by_s: 115}
