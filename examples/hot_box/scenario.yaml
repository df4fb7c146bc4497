wayside_scenario: 1
name: hot-box
description: A sound train, one with a hot bearing, and one that passes a blind scanner.
site: wayside_hot_box/site.yaml
trains:
  - {id: T1, from: West, to: East, cars: 2}
  - {id: T2, from: West, to: East, cars: 2, at_s: 70}
  - {id: T3, from: West, to: East, cars: 2, at_s: 140}
hot_bearings:
  - {train: T2, axle: 3, rise_c: 95}
  - {train: T3, axle: 8, rise_c: 110}
requests:
  - {at_s: 130, do: acknowledge, target: HB1}
faults:
  - {at_s: 140, until_s: 190, fault: blind_scanner, target: HB1}
expect:
  - {detector: HB1, is: normal, from_s: 5, until_s: 70}
  - {detector: HB1, is: hot, from_s: 110, until_s: 130}
  - {detector: HB1, is: normal, at_s: 135}
  # Mending the scanner does not excuse the axles that it missed.
  - {detector: HB1, is: failed, from_s: 142, until_s: 200}
