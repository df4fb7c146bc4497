# A hump yard. Cuts run down from the crest, and the retarder lets each one go
# just fast enough to reach the cars that stand in its sorting track.
#
#   crest  treadles                   /------ S1 ------|
#     /\___|__|__|___                /------- S2 ------|
#                    \__[retarder]--+-------- S3 ------|
#                                    \------- S4 ---|
wayside_site: 1
name: yard
settings:
  distance_sensor:
    method: fit  # or bridge, the patent's method, which reads short on wet ballast
yards:
  - id: Y1
    # lead_ohm is the cable between the distance sensor and that track's rails.
    tracks:
      - {id: S1, length_m: 600, lead_ohm: 0.05}
      - {id: S2, length_m: 600, lead_ohm: 0.08}
      - {id: S3, length_m: 600, lead_ohm: 0.11}
      - {id: S4, length_m: 450, lead_ohm: 0.14}
