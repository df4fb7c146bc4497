# A plain line, with a detector on the way in.
wayside_site: 1
name: hot-box
settings:
  line_speed_mps: 20
  hot_box: {alarm_rise_c: 60}
tracks:
  - {id: line, length_m: 600}
ends:
  - {id: West, at: line.begin}
  - {id: East, at: line.end}
heads:
  - {id: H1, track: line, at_m: 0}
  - {id: H2, track: line, at_m: 300}
  - {id: H3, track: line, at_m: 600}
hot_box_detectors:
  - {id: HB1, track: line, at_m: 100}
