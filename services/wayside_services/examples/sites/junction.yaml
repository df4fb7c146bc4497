# The interlocking patent's junction.
#
#                          A     P1
#   West |---Z1---|---Z2---|---Z3-+--|---Z4---| Main
#                                  \
#                                   -|---Z5---| Branch
wayside_site: 1
name: junction
settings:
  line_speed_mps: 20
tracks:
  - {id: approach, length_m: 440}
  - {id: main, length_m: 160}
  - {id: branch, length_m: 160}
points:
  - {id: P1, toe: approach.end, normal: main.begin, reverse: branch.begin}
ends:
  - {id: West, at: approach.begin}
  - {id: Main, at: main.end}
  - {id: Branch, at: branch.end}
heads:
  - {id: H1, track: approach, at_m: 0}
  - {id: H2, track: approach, at_m: 200}
  - {id: H3, track: approach, at_m: 400}
  - {id: H4, track: main, at_m: 40}
  - {id: H5, track: branch, at_m: 40}
  - {id: H6, track: main, at_m: 160}
  - {id: H7, track: branch, at_m: 160}
sections:
  - {id: Z1, track: approach, at_m: 100}
  - {id: Z2, track: approach, at_m: 300}
  - {id: Z3, track: approach, at_m: 420}
  - {id: Z4, track: main, at_m: 100}
  - {id: Z5, track: branch, at_m: 100}
signals:
  - {id: A, track: approach, at_m: 395, direction: up, needs_vehicle: true}
