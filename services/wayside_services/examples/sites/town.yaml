# A small station on a double line, with a run-round loop, a carriage siding and two roads.
# Up is eastward. > and < are main signals, ) and ( shunt signals, and t a trap.
#
#                                              t--<W14--- loop ---W9>--t
#       Mill Lane                             /                         \           High Street
#   UpIn ---#---W1>----W3>----W5>-------101A+102---<W12== P1 ==W7>-----103--(W22--W11>--#--- UpOut
#           #                           /                                               #
# DownOut --#-------<W6--W21)-------101B-----------<W4=== P2 ==W23)----106--------------#-<W2--W2R-- DownIn
#                                                                        \
#                                                                         t--(W24--- siding --|
wayside_site: 1
name: town
settings:
  line_speed_kmh: 54
  interlocking: {shunt_speed_kmh: 25}
  place_heads: true # at each signal and round each junction, so only one is listed below
tracks:
  - {id: up_west, name: Up Main, length_m: 1190, direction: up}
  - {id: down_west, name: Down Main, length_m: 1150, direction: down}
  - {id: crossover, length_m: 40}
  - {id: platform_1, length_m: 280} # worked both ways, so that a train can start back from it
  - {id: platform_2, length_m: 300, direction: down}
  - {id: loop_west, length_m: 30, speed_kmh: 30}
  - {id: loop, name: Run-round Loop, length_m: 220, speed_kmh: 30}
  - {id: loop_east, length_m: 30, speed_kmh: 30}
  - {id: up_east, name: Up Main, length_m: 260, direction: up}
  - {id: down_east, name: Down Main, length_m: 520, direction: down}
  - {id: siding_lead, length_m: 25, speed_kmh: 20}
  - {id: siding, name: Carriage Siding, length_m: 125, speed_kmh: 20}
points:
  # 101A and 102 lie toe to toe, with no track between them.
  - {id: 101A, toe: 102.toe, normal: up_west.end, reverse: crossover.end, reverse_speed_kmh: 30}
  - {id: 101B, toe: down_west.end, normal: platform_2.begin, reverse: crossover.begin, reverse_speed_kmh: 30, linked_to: 101A}
  - {id: 102, toe: 101A.toe, normal: platform_1.begin, reverse: loop_west.begin, reverse_speed_kmh: 30}
  - {id: 103, toe: up_east.begin, normal: platform_1.end, reverse: loop_east.end, reverse_speed_kmh: 30}
  - {id: 106, name: Siding points, toe: platform_2.end, normal: down_east.begin, reverse: siding_lead.begin, reverse_speed_kmh: 20}
traps: # so that nothing can run out of the loop or the siding onto a running line
  - {id: 104, toe: loop.begin, heel: loop_west.end}
  - {id: 105, toe: loop.end, heel: loop_east.begin}
  - {id: 107, kind: derailer, toe: siding.begin, heel: siding_lead.end}
ends:
  - {id: UpIn, name: From Westbury, at: up_west.begin, use: entry}
  - {id: UpOut, name: To Eastham, at: up_east.end, use: exit}
  - {id: DownIn, name: From Eastham, at: down_east.end, use: entry}
  - {id: DownOut, name: To Westbury, at: down_west.begin, use: exit}
  - {id: Stops, name: Siding stops, at: siding.end, open: false}
heads:
  - {id: H1, track: down_west, at_m: 480} # Mill Lane opens once a down train is past it
signals:
  # The Up line's blocks are about one braking distance long, so it has four aspects.
  - {id: W1, track: up_west, at_m: 560, direction: up, automatic: true, aspects: 4}
  - {id: W3, track: up_west, at_m: 830, direction: up, automatic: true, aspects: 4}
  - {id: W5, name: Up Home, track: up_west, at_m: 1100, direction: up, aspects: 4, calling_on: true}
  - {id: W7, name: Up Starter, track: platform_1, at_m: 235, direction: up, shunt: true}
  - {id: W9, name: Loop East, track: loop, at_m: 200, direction: up, overlap_m: 20}
  # The two signals that protect High Street have short overlaps, which end before the road.
  - {id: W11, name: Up Advance, track: up_east, at_m: 110, direction: up, overlap_m: 30}
  - {id: W2R, name: Down Distant, track: down_east, at_m: 480, direction: down, kind: distant}
  - {id: W2, name: Down Home, track: down_east, at_m: 210, direction: down, calling_on: true, overlap_m: 30}
  - {id: W4, name: Down Starter, track: platform_2, at_m: 100, direction: down}
  - {id: W12, name: Platform 1 West, track: platform_1, at_m: 45, direction: down}
  - {id: W14, name: Loop West, track: loop, at_m: 20, direction: down, shunt: true, overlap_m: 20}
  - {id: W6, name: Down Advance, track: down_west, at_m: 1030, direction: down, automatic: true}
  # A locomotive that runs round sets back from behind W22, and then from behind W21.
  - {id: W21, track: down_west, at_m: 1135, direction: up, kind: shunt}
  - {id: W22, track: up_east, at_m: 15, direction: down, kind: shunt}
  - {id: W23, track: platform_2, at_m: 285, direction: up, kind: shunt}
  - {id: W24, name: Siding Exit, track: siding, at_m: 15, direction: down, kind: shunt}
platforms:
  - {id: P1, name: Platform 1, track: platform_1, from_m: 70, to_m: 210, cable: false}
  - {id: P2, name: Platform 2, track: platform_2, from_m: 110, to_m: 230, cable: false}
level_crossings:
  # Out in the country, trains strike it in. In the town, a signal clears only once it is closed.
  - {id: Mill, name: Mill Lane, track: up_west, at_m: 510, also: [{track: down_west, at_m: 510}]}
  - {id: High, name: High Street, track: up_east, at_m: 160, also: [{track: down_east, at_m: 160}], worked_by: route}
