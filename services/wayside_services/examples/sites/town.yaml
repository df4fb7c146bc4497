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
tracks:
  - {id: up_west, name: Up Main, length_m: 1190, direction: up}
  - {id: down_west, name: Down Main, length_m: 1150, direction: down}
  - {id: crossover, length_m: 40}
  - {id: stub, length_m: 10}
  - {id: platform_1, length_m: 260} # worked both ways, so that a train can start back from it
  - {id: platform_2, length_m: 300, direction: down}
  - {id: loop, name: Run-round Loop, length_m: 260, speed_kmh: 30}
  - {id: up_east, name: Up Main, length_m: 260, direction: up}
  - {id: down_east, name: Down Main, length_m: 520, direction: down}
  - {id: siding, name: Carriage Siding, length_m: 150, speed_kmh: 20}
points:
  - {id: 101A, toe: stub.begin, normal: up_west.end, reverse: crossover.end, reverse_speed_kmh: 30}
  - {id: 101B, toe: down_west.end, normal: platform_2.begin, reverse: crossover.begin, reverse_speed_kmh: 30, linked_to: 101A}
  - {id: 102, toe: stub.end, normal: platform_1.begin, reverse: loop.begin, reverse_speed_kmh: 30}
  - {id: 103, toe: up_east.begin, normal: platform_1.end, reverse: loop.end, reverse_speed_kmh: 30}
  - {id: 106, name: Siding points, toe: platform_2.end, normal: down_east.begin, reverse: siding.begin, reverse_speed_kmh: 20}
ends:
  - {id: UpIn, name: From Westbury, at: up_west.begin, use: entry}
  - {id: UpOut, name: To Eastham, at: up_east.end, use: exit}
  - {id: DownIn, name: From Eastham, at: down_east.end, use: entry}
  - {id: DownOut, name: To Westbury, at: down_west.begin, use: exit}
  - {id: Stops, name: Siding stops, at: siding.end, open: false}
heads:
  - {id: H1, track: up_west, at_m: 560}
  - {id: H2, track: up_west, at_m: 830}
  - {id: H3, track: up_west, at_m: 1100}
  - {id: H4, track: up_west, at_m: 1150}
  - {id: H5, track: crossover, at_m: 20}
  - {id: H6, track: platform_1, at_m: 45}
  - {id: H7, track: platform_1, at_m: 215}
  - {id: H8, track: loop, at_m: 45}
  - {id: H9, track: loop, at_m: 215}
  - {id: H10, track: up_east, at_m: 20}
  - {id: H11, track: up_east, at_m: 110}
  - {id: H12, track: up_east, at_m: 145}
  - {id: H13, track: down_east, at_m: 210}
  - {id: H14, track: down_east, at_m: 175}
  - {id: H15, track: down_east, at_m: 40}
  - {id: H16, track: siding, at_m: 40}
  - {id: H17, track: platform_2, at_m: 280}
  - {id: H18, track: platform_2, at_m: 85}
  - {id: H19, track: down_west, at_m: 1130}
  - {id: H20, track: down_west, at_m: 1030}
  - {id: H21, track: down_west, at_m: 470}
signals:
  # The Up line's blocks are about one braking distance long, so it has four aspects.
  - {id: W1, track: up_west, at_m: 560, direction: up, automatic: true, aspects: 4}
  - {id: W3, track: up_west, at_m: 830, direction: up, automatic: true, aspects: 4}
  - {id: W5, name: Up Home, track: up_west, at_m: 1100, direction: up, aspects: 4, calling_on: true}
  - {id: W7, name: Up Starter, track: platform_1, at_m: 215, direction: up, shunt: true}
  - {id: W9, name: Loop East, track: loop, at_m: 215, direction: up}
  # The two signals that protect High Street have short overlaps, which end before the road.
  - {id: W11, name: Up Advance, track: up_east, at_m: 110, direction: up, overlap_m: 30}
  - {id: W2R, name: Down Distant, track: down_east, at_m: 480, direction: down, kind: distant}
  - {id: W2, name: Down Home, track: down_east, at_m: 210, direction: down, calling_on: true, overlap_m: 30}
  - {id: W4, name: Down Starter, track: platform_2, at_m: 85, direction: down}
  - {id: W12, name: Platform 1 West, track: platform_1, at_m: 45, direction: down}
  - {id: W14, name: Loop West, track: loop, at_m: 45, direction: down, shunt: true}
  - {id: W6, name: Down Advance, track: down_west, at_m: 1030, direction: down, automatic: true}
  # A locomotive that runs round sets back from behind W22, and then from behind W21.
  - {id: W21, track: down_west, at_m: 1130, direction: up, kind: shunt}
  - {id: W22, track: up_east, at_m: 20, direction: down, kind: shunt}
  - {id: W23, track: platform_2, at_m: 280, direction: up, kind: shunt}
  - {id: W24, name: Siding Exit, track: siding, at_m: 40, direction: down, kind: shunt}
platforms:
  - {id: P1, name: Platform 1, track: platform_1, from_m: 60, to_m: 200, cable: false}
  - {id: P2, name: Platform 2, track: platform_2, from_m: 100, to_m: 240, cable: false}
level_crossings:
  # Out in the country, trains strike it in. In the town, a signal clears only once it is closed.
  - {id: Mill, name: Mill Lane, track: up_west, at_m: 510, also: [{track: down_west, at_m: 510}]}
  - {id: High, name: High Street, track: up_east, at_m: 160, also: [{track: down_east, at_m: 160}], worked_by: route}
