# The bundled junction, with nothing but RaSTA between its interlocking and its field.
# Take out either driver, and put your own equipment in its place.
wayside_site: 1
name: junction
settings:
  line_speed_mps: 20
drivers:
  # Our interlocking, as object controllers hear it.
  - id: ixl
    use: sci
    settings:
      role: interlocking
      loss: 0.05
      connections:
        - id: 0x61
          peer_id: 0x62
          bind: [18801, 18802]
          peer: [18803, 18804]
          points: {P1: left}
          signals: all
          sections: all
  # Our field, as an interlocking hears it.
  - id: field
    use: sci
    settings:
      role: field
      connections:
        - id: 0x62
          peer_id: 0x61
          bind: [18803, 18804]
          peer: [18801, 18802]
          points: {P1: left}
          signals: all
          sections: all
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
