# One site with every device: a station on a main line, a branch that joins it, and a hump yard.
#
#                        Home    Central    Start         P1
#   West |----SZM---------|--PEM==CLM==PEM---|------------+---|------------| East
#                                                        /
#   Quarry |-------------------|------------------------
#                           Branch
wayside_site: 1
name: tour
settings:
  line_speed_mps: 22
  stop_profile: {dwell_s: 12}
tracks:
  - id: main
    length_m: 1120
    gradients:
      - {from_m: 300, to_m: 650, permille: -8}
  - {id: branch, length_m: 460, speed_mps: 16}
  - {id: onward, length_m: 440} # long enough to hold the SZM for trains from East
points:
  - {id: P1, toe: onward.begin, normal: main.end, reverse: branch.end, reverse_speed_mps: 14}
ends:
  - {id: West, at: main.begin}
  - {id: Quarry, at: branch.begin}
  - {id: East, at: onward.end}
heads:
  - {id: H1, track: main, at_m: 620}
  - {id: H2, track: main, at_m: 990}
  - {id: H3, track: main, at_m: 1070}
  - {id: H4, track: branch, at_m: 330}
  - {id: H5, track: branch, at_m: 410}
  - {id: H6, track: onward, at_m: 40}
sections:
  - {id: Approach, track: main, at_m: 300}
  - {id: Platform, track: main, at_m: 800}
  - {id: MainOverlap, track: main, at_m: 1030}
  - {id: BranchLine, track: branch, at_m: 150}
  - {id: BranchOverlap, track: branch, at_m: 370}
  - {id: Junction, track: onward, at_m: 20}
  - {id: Exit, track: onward, at_m: 200}
signals:
  - {id: Home, track: main, at_m: 615, direction: up}
  - {id: Start, track: main, at_m: 985, direction: up}
  - {id: Branch, track: branch, at_m: 325, direction: up}
platforms:
  - {id: Central, track: main, from_m: 690, to_m: 910}
onboard:
  - {id: Metro, cars: 4}
yards:
  - id: Hump
    tracks:
      - {id: S1, length_m: 600}
      - {id: S2, length_m: 600}
      - {id: S3, length_m: 450}
