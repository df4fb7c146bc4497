# The site on which `conform interlocking:station` tries an interlocking: three separate railways.
# A signal stands at a head and faces the way of its arrow. Brackets are buffer stops.
#
#               A>            B>      CD>    C>            A has four aspects, B is automatic,
#   In |--B1--|--B2--|--B3--|--B4--|--B5--|--B6--| Out     and CD is the distant for C.
#
#                 H>   P1
#   Town |--T1--|--T2--+--|--T3--] Bay                     H also shunts and calls on.
#                       \-D1-|--T4--] Yard                 S is a shunt signal, and D1 a derailer.
#                            <S
#               F>    Lane    G>    Road
#   Hill |--L1--|--L2--||--|--L3--|--||--L4--| Vale        Routes work Lane, and trains work Road.
wayside_site: 1
name: conformance-station
settings:
  # No train brakes so hard. It keeps the timers short, and the distances long.
  line_speed_mps: 40
  reaction_s: 0.5
  interlocking:
    braking_mps2: 10
    point_throw_s: 1
    steady_clear_s: 0.2
    emergency_release_s: 9
    on_sight_s: 3
    shunt_speed_mps: 4
tracks:
  - {id: block, length_m: 960, direction: up}
  - {id: approach, length_m: 200}
  - {id: bay, length_m: 140}
  - {id: lead, length_m: 60}
  - {id: yard, length_m: 120}
  - {id: rural, length_m: 3000, direction: up}
points:
  - {id: P1, toe: approach.end, normal: bay.begin, reverse: lead.begin}
traps:
  - {id: D1, kind: derailer, toe: yard.begin, heel: lead.end}
ends:
  - {id: In, at: block.begin}
  - {id: Out, at: block.end}
  - {id: Town, at: approach.begin}
  - {id: Bay, at: bay.end, open: false}
  - {id: Yard, at: yard.end, open: false}
  - {id: Hill, at: rural.begin}
  - {id: Vale, at: rural.end}
heads:
  - {id: H1, track: block, at_m: 160}
  - {id: H2, track: block, at_m: 320}
  - {id: H3, track: block, at_m: 480}
  - {id: H4, track: block, at_m: 640}
  - {id: H5, track: block, at_m: 800}
  - {id: H6, track: approach, at_m: 160}
  - {id: H7, track: bay, at_m: 40}
  - {id: H8, track: yard, at_m: 20}
  - {id: H9, track: rural, at_m: 160}
  - {id: H10, track: rural, at_m: 320}
  - {id: H11, track: rural, at_m: 480}
sections:
  - {id: B1, track: block, at_m: 80}
  - {id: B2, track: block, at_m: 240}
  - {id: B3, track: block, at_m: 400}
  - {id: B4, track: block, at_m: 560}
  - {id: B5, track: block, at_m: 720}
  - {id: B6, track: block, at_m: 880}
  - {id: T1, track: approach, at_m: 80}
  - {id: T2, track: approach, at_m: 180}
  - {id: T3, track: bay, at_m: 90}
  - {id: T4, track: yard, at_m: 70}
  - {id: L1, track: rural, at_m: 80}
  - {id: L2, track: rural, at_m: 240}
  - {id: L3, track: rural, at_m: 400}
  - {id: L4, track: rural, at_m: 560}
signals:
  - {id: A, track: block, at_m: 160, direction: up, aspects: 4}
  - {id: B, track: block, at_m: 480, direction: up, automatic: true}
  - {id: CD, track: block, at_m: 640, direction: up, kind: distant}
  - {id: C, track: block, at_m: 800, direction: up}
  - {id: H, track: approach, at_m: 160, direction: up, shunt: true, calling_on: true}
  - {id: S, track: yard, at_m: 20, direction: down, kind: shunt}
  - {id: F, track: rural, at_m: 160, direction: up}
  - {id: G, track: rural, at_m: 480, direction: up}
platforms:
  - {id: PL1, track: bay, from_m: 50, to_m: 130}
level_crossings:
  - {id: Lane, track: rural, at_m: 280, worked_by: route}
  - {id: Road, track: rural, at_m: 2800, worked_by: trains}
