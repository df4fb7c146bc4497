"""What to say of a key that a record does not have.

People write what their railway has, in their railway's words. So a key may be another word for
one of ours, or name something that Wayside does not model. Only failing both is it a typing slip.
"""

import re
from collections.abc import Sequence

from wayside.errors import nearest

# Our key, or a key and its value, and the other words for it. One applies where the key does.
_OTHER_WORDS = (
    ("name", "label title display_name caption"),
    ("id", "identifier ref number"),
    ("kind", "type class category"),
    ("tracks", "lines edges segments sidings loops track_sections"),
    ("joints", "connections links"),
    ("points", "switches turnouts crossovers"),
    ("traps", "derailers derails trap_points catch_points"),
    ("crossings", "diamonds diamond_crossings slips single_slips double_slips flat_crossings"),
    ("level_crossings", "road_crossings grade_crossings barriers gates lx ahb"),
    ("ends", "boundaries borders entries exits portals"),
    ("ends, with `open: false`", "buffer_stops buffers dead_ends"),
    ("heads", "axle_counters axle_heads detectors counting_heads wheel_sensors"),
    ("sections", "blocks block_sections"),
    ("signals", "main_signals home_signals starters"),
    ("signals, with `kind: shunt`", "shunt_signals shunting_signals ground_signals dwarf_signals"),
    ("signals, with `kind: shunt`", "limit_of_shunt limits_of_shunt"),
    ("signals, with `kind: distant`", "distants distant_signals"),
    ("signals, with `automatic: true`", "automatic_signals auto_signals block_signals"),
    ("platforms", "stations halts"),
    ("table", "routes control_table interlocking_table locking_table"),
    ("tracks, with `speeds`", "speed_limits speed_restrictions"),
    ("tracks, with `gradients`", "gradients slopes"),
    ("signals, with `overlap_m`", "overlaps"),
    ("speeds", "speed_limits speed_restrictions"),
    ("gradients", "slopes gradient_permille grade"),
    ("geometry", "coordinates"),
    ("direction", "one_way running_direction direction_of_running bidirectional facing faces dir"),
    ("use", "entry exit entry_only exit_only direction one_way"),
    ("open, set to false", "buffer_stop buffer closed dead_end"),
    ("at_m", "position position_m pos chainage offset_m km"),
    ("automatic", "auto block"),
    ("aspects", "four_aspect three_aspect"),
    ("calling_on", "call_on permissive subsidiary"),
    ("shunt", "shunting position_light"),
    ("kind, set to distant", "distant repeats"),
    ("linked_to", "paired_with coupled_to crossover"),
    ("normal", "straight"),
    ("reverse", "diverging branch"),
    ("place_heads", "auto_heads generate_heads"),
    ("trains", "services"),
    ("requests", "actions commands"),
    ("faults", "failures"),
    ("expect", "expectations assertions asserts"),
    ("via", "stops calls waypoints route path"),
    ("turn", "reverse turn_back change_ends"),
    ("detach", "split divide uncouple"),
    ("attach", "join couple"),
    ("via, with `detach` at a stop", "split divide uncouple detach"),
    ("via, with `attach` at a stop", "join couple attach"),
    ("via, with `turn` at a stop", "reverse turn turn_back run_round"),
)

# Keys of one kind of crossing, a key that only the other kind has, and what to say.
_UNDER_THE_WRONG_KEY = (
    (
        ("track", "at_m", "also", "worked_by", "warning_s", "width_m"),
        "a1",
        "`crossings` are of two tracks, and a road goes under `level_crossings`",
    ),
    (("a1", "b1", "a2", "b2"), "worked_by", "two tracks that cross go under `crossings`"),
)

# What Wayside does not model, the words for it, and what it has in its place.
_UNSUPPORTED = (
    ("track circuits", "track_circuits", "train detection is by axle counters, under `heads`"),
    ("treadles", "treadles", "train detection is by axle counters, under `heads`"),
    (
        "train protection and cab signalling",
        "atp atc etcs ertms cbtc ptc aws tpws pzb indusi lzb tvm kvb atb rbc balises eurobalises"
        " balise_groups train_stops trip_cocks magnets cab_signalling cab_signals train_protection",
        "train drivers obey lineside signals",
    ),
    ("moving block", "moving_block", "blocks are fixed, between signals"),
    ("banner repeaters", "banner_repeaters banners repeaters co_acting_signals", ""),
    (
        "route and speed indicators",
        "route_indicators junction_indicators feathers theatre_indicators speed_indicators",
        "",
    ),
    ("flashing aspects", "flashing flashing_aspects flashing_yellow", ""),
    ("semaphores", "semaphores", ""),
    ("signs and boards", "signs boards stop_boards speed_boards whistle_boards mileposts", ""),
    (
        "points worked on the spot",
        "ground_frames hand_points spring_points levers lever_frames key_locks",
        "the interlocking works all points",
    ),
    ("three-way points", "three_way_points three_way tandem_points", "join two sets of `points`"),
    ("point heaters", "point_heaters heaters", ""),
    (
        "token working",
        "tokens token_block token_working staff tablets retb",
        "the interlocking keeps opposing trains off a single line",
    ),
    ("turntables and traversers", "turntables traversers transfer_tables", ""),
    ("tunnels and bridges", "tunnels bridges viaducts swing_bridges", "state them as plain track"),
    (
        "electrification",
        "electrification electrified catenary overhead_line ohle third_rail voltage"
        " neutral_sections substations",
        "",
    ),
    ("curves and cant", "curves curvature radius radius_m cant", "state the speed that they allow"),
    ("gauges and axle loads", "gauge gauge_mm loading_gauge axle_load", ""),
    ("foot crossings", "foot_crossings footpath_crossings barrow_crossings", ""),
    ("platform doors", "platform_doors platform_screen_doors screen_doors", ""),
    ("hot-box detectors", "hot_box_detectors hot_axle_box_detectors", ""),
    ("several interlockings", "interlockings signal_boxes", "one interlocking works a site"),
    ("possessions", "possessions blockages engineering_works", ""),
    ("crews and passengers", "crews rosters passengers", ""),
    ("weather", "weather", ""),
)


def explain_key(key: str, known: Sequence[str]) -> str:
    folded = _folded(key)
    for ours in known:
        if folded == _folded(ours):
            return f"unknown key {key!r}; did you mean {ours!r}?"
    for ours, words in _OTHER_WORDS:
        own_key, comma, rest = ours.partition(",")
        if own_key in known and folded in map(_folded, words.split()):
            return f"unknown key {key!r}; use {own_key!r}{comma}{rest}"
    for typed, ours, advice in _UNDER_THE_WRONG_KEY:
        if key in typed and ours in known:
            return f"unknown key {key!r}; {advice}"
    if refusal := not_supported(key):
        return refusal
    if meant := nearest(key, known):
        return f"unknown key {key!r}; did you mean {meant!r}?"
    return f"unknown key {key!r}; choose from {', '.join(known)}"


def not_supported(word: str) -> str | None:
    """For a key or a value that names something which Wayside does not model."""
    for what, words, instead in _UNSUPPORTED:
        if _folded(word) in map(_folded, words.split()):
            refusal = f"{word!r} is not supported: Wayside does not model {what}"
            return f"{refusal}; {instead}" if instead else refusal
    return None


def _folded(key: str) -> str:
    """So that `TrackCircuit`, `track-circuits` and `track circuits` are one word."""
    return re.sub(r"(?<=ch)es$|(?<=x)es$|s$", "", re.sub(r"[-_ ]", "", key.casefold()))
