"""A site with one fact of a real railway left out, to show what a rule of the table is for."""

from wayside.site.model import Site


def levelled(site: Site) -> Site:
    """With no gradients."""
    tracks = tuple(track.model_copy(update={"gradients": ()}) for track in site.tracks)
    return site.model_copy(update={"tracks": tracks})


def without_clearances(site: Site) -> Site:
    """With track that has no width, and trains that heads see from end to end."""
    nothing = {"clearance_m": 0.0, "overhang_m": 0.0, "axle_gap_m": 0.0}
    interlocking = site.settings.interlocking.model_copy(update=nothing)
    usual = {"clearance_m": None}
    return site.model_copy(
        update={
            "settings": site.settings.model_copy(update={"interlocking": interlocking}),
            "points": tuple(points.model_copy(update=usual) for points in site.points),
            "crossings": tuple(crossing.model_copy(update=usual) for crossing in site.crossings),
        }
    )
