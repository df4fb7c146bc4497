# One platform, worked in both directions, and three trains fitted to stop at it.
# The markers and the cable follow from the platform. A survey says how the cable really lies.
#
#                   HomeE>                StartE>
#   West |---SZM--------|-PEM===CLM===PEM-|--------SZM---| East
#                 <StartW     Central     <HomeW
wayside_site: 1
name: station
settings:
  line_speed_mps: 22
  stop_profile: {mode: default, profile_mps2: 0.8, dwell_s: 15}
tracks:
  - id: line
    length_m: 1700
    gradients:
      - {from_m: 300, to_m: 700, permille: -10} # eastbound trains come down to the platform
ends:
  - {id: West, at: line.begin}
  - {id: East, at: line.end}
platforms:
  - id: Central
    track: line
    from_m: 740
    to_m: 960
    cable_survey: {first_m: 741.1, last_m: 959.62} # it came out 0.33 % long
onboard:
  - {id: T2, cars: 2}
  - {id: T6, cars: 6}
  - {id: T10, cars: 10}
heads:
  - {id: H1, track: line, at_m: 700}
  - {id: H2, track: line, at_m: 1000}
sections:
  - {id: WestApproach, track: line, at_m: 350}
  - {id: Platform, track: line, at_m: 850}
  - {id: EastApproach, track: line, at_m: 1350}
signals:
  - {id: HomeE, track: line, at_m: 695, direction: up}
  - {id: StartE, track: line, at_m: 995, direction: up}
  - {id: HomeW, track: line, at_m: 1005, direction: down}
  - {id: StartW, track: line, at_m: 705, direction: down}
