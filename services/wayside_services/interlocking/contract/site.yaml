# The site on which an interlocking is tried: separate railways, so that trials run at once.
# A signal stands at a head and faces the way of its arrow. Brackets are buffer stops.
#
#                     A>    P1    <F          C>    P2    <E
#   West |--Z1--|--Z2--|--Z3-+--|--Z4--|--Z5--|--Z7-+--|--Z8--| East
#                             \-|------Z6-----|----/
#                                 <G          D>
#
#                M>    P3             P6    <R
#   Spur1 [--X1--|--X2-+----|-----X3--+--|--\ /--] Bay2
#                       \-|-\     /-|-/      X4       P5 and P6 are linked.
#   Spur2 [--X5--|--X6------+--|-+--X7---|--/ \--] Bay1
#                N>         P4   P5         <T
#
#               J>     K>                           <L
#   Left |--S1--|--S2--|--S3--|--S4--|--S5--|--S6--|--S7--| Right
#
#               U>
#   Quay |--D1--|--\ /--] Slip
#                   D2
#   Pier |--D3--|--/ \--] Dock
#               V>
wayside_site: 1
name: conformance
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
tracks:
  - {id: west, length_m: 260}
  - {id: main, length_m: 220}
  - {id: loop, length_m: 220}
  - {id: east, length_m: 260}
  - {id: north1, length_m: 200}
  - {id: north2, length_m: 240}
  - {id: north3, length_m: 80}
  - {id: south1, length_m: 280, speed_mps: 25}
  - {id: south2, length_m: 80}
  - {id: south3, length_m: 160}
  - {id: link1, length_m: 80}
  - {id: link2, length_m: 80}
  - {id: bay1, length_m: 60}
  - {id: bay2, length_m: 60}
  - {id: single, length_m: 545}
  - {id: quay, length_m: 200}
  - {id: pier, length_m: 200}
  - {id: dock, length_m: 20}
  - {id: slip, length_m: 20}
points:
  - {id: P1, toe: west.end, normal: main.begin, reverse: loop.begin, reverse_speed_mps: 12}
  - {id: P2, toe: east.begin, normal: main.end, reverse: loop.end, reverse_speed_mps: 15}
  - {id: P3, toe: north1.end, normal: north2.begin, reverse: link1.begin}
  - {id: P4, toe: south2.begin, normal: south1.end, reverse: link1.end, reverse_speed_mps: 10}
  - {id: P5, toe: south2.end, normal: south3.begin, reverse: link2.begin}
  - {id: P6, toe: north3.begin, normal: north2.end, reverse: link2.end, linked_to: P5}
crossings:
  - {id: Diamond, a1: north3.end, b1: bay1.begin, a2: south3.end, b2: bay2.begin}
  - {id: Harbour, a1: quay.end, b1: dock.begin, a2: pier.end, b2: slip.begin}
ends:
  - {id: West, at: west.begin}
  - {id: East, at: east.end}
  - {id: Spur1, at: north1.begin, open: false}
  - {id: Spur2, at: south1.begin, open: false}
  - {id: Bay1, at: bay1.end, open: false}
  - {id: Bay2, at: bay2.end, open: false}
  - {id: Left, at: single.begin}
  - {id: Right, at: single.end}
  - {id: Quay, at: quay.begin}
  - {id: Pier, at: pier.begin}
  - {id: Slip, at: slip.end, open: false}
  - {id: Dock, at: dock.end, open: false}
heads:
  - {id: H1, track: west, at_m: 160}
  - {id: H2, track: west, at_m: 220}
  - {id: H3, track: main, at_m: 40}
  - {id: H4, track: main, at_m: 120}
  - {id: H5, track: main, at_m: 180}
  - {id: H6, track: loop, at_m: 40}
  - {id: H7, track: loop, at_m: 180}
  - {id: H8, track: east, at_m: 40}
  - {id: H9, track: north1, at_m: 160}
  - {id: H10, track: north2, at_m: 120}
  - {id: H11, track: north3, at_m: 40}
  - {id: H12, track: south1, at_m: 160}
  - {id: H13, track: south2, at_m: 40}
  - {id: H14, track: south3, at_m: 120}
  - {id: H15, track: link1, at_m: 40}
  - {id: H16, track: link2, at_m: 40}
  - {id: H17, track: single, at_m: 160}
  - {id: H18, track: single, at_m: 205}
  - {id: H19, track: single, at_m: 250}
  - {id: H20, track: single, at_m: 295}
  - {id: H21, track: single, at_m: 340}
  - {id: H22, track: single, at_m: 385}
  - {id: H23, track: quay, at_m: 160}
  - {id: H24, track: pier, at_m: 160}
sections:
  - {id: Z1, track: west, at_m: 80}
  - {id: Z2, track: west, at_m: 190}
  - {id: Z3, track: west, at_m: 240}
  - {id: Z4, track: main, at_m: 80}
  - {id: Z5, track: main, at_m: 150}
  - {id: Z6, track: loop, at_m: 110}
  - {id: Z7, track: east, at_m: 20}
  - {id: Z8, track: east, at_m: 150}
  - {id: X1, track: north1, at_m: 80}
  - {id: X2, track: north1, at_m: 180}
  - {id: X3, track: north3, at_m: 20}
  - {id: X4, track: north3, at_m: 60}
  - {id: X5, track: south1, at_m: 80}
  - {id: X6, track: south1, at_m: 200}
  - {id: X7, track: south2, at_m: 60}
  - {id: S1, track: single, at_m: 80}
  - {id: S2, track: single, at_m: 180}
  - {id: S3, track: single, at_m: 230}
  - {id: S4, track: single, at_m: 270}
  - {id: S5, track: single, at_m: 320}
  - {id: S6, track: single, at_m: 360}
  - {id: S7, track: single, at_m: 460}
  - {id: D1, track: quay, at_m: 80}
  - {id: D2, track: quay, at_m: 180}
  - {id: D3, track: pier, at_m: 80}
signals:
  - {id: A, track: west, at_m: 220, direction: up}
  - {id: C, track: main, at_m: 180, direction: up}
  - {id: D, track: loop, at_m: 180, direction: up}
  - {id: E, track: east, at_m: 40, direction: down}
  - {id: F, track: main, at_m: 40, direction: down}
  - {id: G, track: loop, at_m: 40, direction: down}
  - {id: M, track: north1, at_m: 160, direction: up}
  - {id: N, track: south1, at_m: 160, direction: up}
  - {id: R, track: north3, at_m: 40, direction: down, needs_vehicle: true}
  - {id: T, track: south3, at_m: 120, direction: down}
  - {id: J, track: single, at_m: 160, direction: up}
  - {id: K, track: single, at_m: 205, direction: up}
  - {id: L, track: single, at_m: 385, direction: down}
  - {id: U, track: quay, at_m: 160, direction: up}
  - {id: V, track: pier, at_m: 160, direction: up}
