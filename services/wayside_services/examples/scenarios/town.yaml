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
    at_s: 85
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
  # A goods train finds the siding points failed.
  - {id: Goods, from: DownIn, to: DownOut, cars: 5, at_s: 280, entry_speed_kmh: 40}
faults:
  # The siding points fail behind the stabled train, with the goods waiting at the Down Home.
  - {at_s: 325, until_s: 530, fault: lost_detection, target: 106}
requests:
  - {at_s: 355, do: authorise_on_sight, target: W2-W4} # refused, as nothing holds the blades
  - {at_s: 360, do: wind_normal, target: 106}
  - {at_s: 430, do: authorise_on_sight, target: W2-W4}
  - {at_s: 540, do: unclip, target: 106}
expect:
  # Four aspects: with the Up Home at stop, the two automatic signals before it give warning.
  - {signal: W3, is: caution, at_s: 200}
  - {signal: W1, is: preliminary_caution, at_s: 200}
  # W1 goes to stop behind the express, and clears again unasked.
  - {signal: W1, is: stop, from_s: 45, until_s: 70}
  - {signal: W1, is: clear, from_s: 70, by_s: 90}
  # The distant repeats the Down Home, which clears only once High Street is closed and warned.
  - {signal: W2R, is: caution, from_s: 1, until_s: 25}
  - {signal: W2R, is: proceed, from_s: 25, by_s: 35}
  - {level_crossing: High, is: closed, from_s: 25, until_s: 40}
  - {level_crossing: High, is: open, from_s: 200, by_s: 260}
  # The hauled train and the local's front portion are at Mill Lane together. It waits for both.
  - {level_crossing: Mill, is: open, at_s: 70}
  - {section: up_west.T1, is: occupied, at_s: 123}
  - {section: down_west.T2, is: occupied, at_s: 123}
  - {level_crossing: Mill, is: closed, from_s: 102, until_s: 155}
  - {level_crossing: Mill, is: open, from_s: 155, by_s: 185}
  # The shuttle is called on, and the joined train turns and is shunted over the derailer.
  - {signal: W2, is: call_on, by_s: 220}
  - {train: Shuttle, is: arrived, by_s: 270}
  - {points: 107, is: normal, from_s: 1, until_s: 240}
  - {signal: W23, is: shunt, from_s: 240, by_s: 320}
  - {train: Local, is: arrived, by_s: 370}
  # The traps close only for the locomotive, which sets back twice to reach the other end.
  - {points: 104, is: normal, from_s: 1, until_s: 200}
  - {signal: W22, is: shunt, from_s: 200, by_s: 300}
  - {points: 104, is: reverse, from_s: 200, by_s: 300}
  - {signal: W21, is: shunt, from_s: 300, by_s: 400}
  - {train: Loco, is: arrived, by_s: 460}
  - {signal: W12, is: clear, from_s: 460, by_s: 620}
  # Neither the first authority nor the clip alone lets the goods go. The second authority does.
  - {points: 106, is: undetected, from_s: 326, until_s: 530}
  - {signal: W2, is: stop, from_s: 326, until_s: 430}
  - {clip: 106, is: normal, from_s: 425, until_s: 540}
  - {signal: W2, is: on_sight, from_s: 430, by_s: 432}
  - {clip: 106, is: unclipped, from_s: 540, by_s: 600}
