# The interlocking patent's crossover. P1 and P2 move together.
#
#                           A    P1
#   West1 |---Z1---|---Z2---|--Z3-+----|---Z4---| East1
#                                  \
#   West2 |---Z6---|---Z7---|--Z8---+--|---Z5---| East2
#                           B      P2
wayside_site: 1
name: crossover
settings:
  # Slow enough that a train which is not yet in Z2 or Z7 can stop at the signal.
  line_speed_mps: 15
  # No further than the middle of the link, so that neither line waits for the other.
  interlocking: {overlap_m: 35}
tracks:
  - {id: west1, length_m: 390}
  - {id: east1, length_m: 130}
  - {id: west2, length_m: 420}
  - {id: east2, length_m: 100}
  - {id: link, length_m: 32}
points:
  - {id: P1, toe: west1.end, normal: east1.begin, reverse: link.begin}
  - {id: P2, toe: east2.begin, normal: west2.end, reverse: link.end, linked_to: P1}
ends:
  - {id: West1, at: west1.begin}
  - {id: East1, at: east1.end}
  - {id: West2, at: west2.begin}
  - {id: East2, at: east2.end}
heads:
  - {id: H1, track: west1, at_m: 0}
  - {id: H2, track: west1, at_m: 100}
  - {id: H3, track: west1, at_m: 370}
  - {id: H4, track: east1, at_m: 50}
  - {id: H5, track: east1, at_m: 130}
  - {id: H6, track: west2, at_m: 0}
  - {id: H7, track: west2, at_m: 100}
  - {id: H8, track: west2, at_m: 370}
  - {id: H9, track: east2, at_m: 20}
  - {id: H10, track: east2, at_m: 100}
  # This head parts Z3 from Z8, so that both lines can run at once.
  - {id: H11, track: link, at_m: 16}
sections:
  - {id: Z1, track: west1, at_m: 50}
  - {id: Z2, track: west1, at_m: 200}
  - {id: Z3, track: west1, at_m: 380}
  - {id: Z4, track: east1, at_m: 100}
  - {id: Z5, track: east2, at_m: 50}
  - {id: Z6, track: west2, at_m: 50}
  - {id: Z7, track: west2, at_m: 200}
  - {id: Z8, track: west2, at_m: 380}
signals:
  - {id: A, track: west1, at_m: 365, direction: up, needs_vehicle: true}
  - {id: B, track: west2, at_m: 365, direction: up, needs_vehicle: true}
