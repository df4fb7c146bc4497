wayside_scenario: 1
name: town
description: >-
  A locomotive runs round its train, one unit splits and another joins it, two trains meet on a
  level crossing, and a goods train is worked past failed points.
site: town
trains:
  # An express runs through, and the automatic signals clear again behind it.
  - {id: Express, from: UpIn, to: UpOut, cars: 3, entry_speed_kmh: 54}
  # The branch train ends in platform 1. Its locomotive runs round by the loop, and takes it back.
  - id: Hauled
    from: UpIn
    to: DownOut
    cars: 3
    at_s: 75
    entry_speed_kmh: 54
    via: [{at: P1, dwell_s: 5, detach: {train: Loco, front: 1}, attach: Loco, turn: true}]
  - {id: Loco, from: Hauled, to: Hauled, via: [{at: W11, turn: true}, W14, {at: W6, turn: true}]}
  # The local divides in platform 2. The shuttle is called on to what is left, and both are stabled.
  - id: Local
    from: DownIn
    to: Stops
    cars: 4
    entry_speed_kmh: 54
    via: [{at: P2, dwell_s: 5, detach: {train: Front, front: 2}, attach: Shuttle, turn: true}]
  - {id: Front, from: Local, to: DownOut}
  - {id: Shuttle, from: DownIn, to: Local, at_s: 60, entry_speed_kmh: 54}
  - {id: Goods, from: DownIn, to: DownOut, cars: 5, at_s: 280, entry_speed_kmh: 40}
