"""The time–distance graph: a line for each train, level where it stands."""

from collections.abc import Iterator, Sequence

from wayside_services.reports.axis import LEFT, RIGHT, TimeAxis, figure, lateness, lines
from wayside_services.reports.distance_axis import TOP, DistanceAxis
from wayside_services.reports.markup import Markup, tag
from wayside_services.reports.paths import Path
from wayside_services.reports.traffic import Traffic
from wayside_services.reports.ways import Point, between
from wayside_services.schematic.labels import Board, around, shortened, text_width

# Less than this is not written beside a train's name.
LEAST_LATE_S = 30.0


class TrainGraph:
    def __init__(self, traffic: Traffic, times: TimeAxis, distances: DistanceAxis) -> None:
        self.traffic, self.times, self.distances = traffic, times, distances

    def booked_and_run(self, title: str, paths: Sequence[Path]) -> Markup:
        paths = self.in_sight(paths)
        own = [path for path in paths if not path.against]
        drawn = [part for path in own for part in self._booked(path)]
        drawn += [self.line(path, "train") for path in paths]
        drawn += [part for path in own for part in self._holds(path)]
        return self.figure(title, drawn, paths, self.distances.kilometres())

    def in_sight(self, paths: Sequence[Path]) -> list[Path]:
        return [
            path
            for path in sorted(paths, key=lambda path: not path.against)
            if self.traffic.first_s(path.way) <= self.times.to_s
            and path.way.to_s >= self.times.from_s
        ]

    def figure(
        self, title: str, drawn: Sequence[str], paths: Sequence[Path], right: Iterator[str]
    ) -> Markup:
        bottom = self.distances.bottom
        # A nested element clips what it holds to the frame.
        box = {"x": LEFT, "y": TOP, "width": RIGHT - LEFT, "height": bottom - TOP}
        inside = tag("svg", drawn, viewBox=" ".join(map(str, box.values())), **box)
        under = (self.distances.rules(), self.times.grid(TOP, bottom), right)
        over = (self._names(paths), self.times.marks(TOP, bottom))
        return figure(title, bottom + 24, *under, [inside], *over)

    def line(self, path: Path, look: str) -> Markup:
        train, d = path.way.train, lines(self._spots(path.ran()))
        if path.against:
            return tag("path", tag("title", f"{train}, the other way"), class_="against", d=d)
        colour = self.traffic.colours[train]
        return tag("path", tag("title", train), class_=look, stroke=colour, d=d)

    def _spots(self, points: Sequence[Point]) -> list[Point]:
        return [(self.times.beyond_x(time_s), self.distances.y(at_m)) for time_s, at_m in points]

    def _booked(self, path: Path) -> Iterator[str]:
        train = path.way.train
        colour = self.traffic.colours[train]
        planned = self._spots(path.placed(self.traffic.planned.get(path.way, [])))
        if len(planned) > 1:
            title = tag("title", f"{train}, as planned")
            yield tag("path", title, class_="planned", stroke=colour, d=lines(planned))
        for time_s, distance_m, words in self.traffic.bookings.get(path.way, ()):
            if path.shows(distance_m):
                ((x, y),) = self._spots([(time_s, path.axis_m(distance_m))])
                title = tag("title", f"{train} is booked to {words} at {self.times.words(time_s)}")
                yield tag("circle", title, class_="booked", stroke=colour, cx=x, cy=y, r=3)

    def _holds(self, path: Path) -> Iterator[str]:
        for hold, distance_m in self.traffic.holds.get(path.way, ()):
            if path.shows(distance_m):
                at_m = path.axis_m(distance_m)
                spots = self._spots([(hold.from_s, at_m), (hold.from_s + hold.for_s, at_m)])
                words = f"{path.way.train} is held at {hold.at} for {hold.for_s:.0f} s: {hold.why}"
                yield tag("path", tag("title", words), class_="held", d=lines(spots))

    def _names(self, paths: Sequence[Path]) -> Iterator[str]:
        board = Board()
        for path in reversed(paths):
            name = path.way.train
            delay_s = self.traffic.delays_s.get(path.way, 0.0)
            late = f" {lateness(delay_s)}" if delay_s >= LEAST_LATE_S and not path.against else ""
            width = text_width(name) + 7 * len(late) + 8
            for x, y in self._along(path):
                # The name sits on the path, and the delay follows it.
                middle = min(max(x + 3.5 * len(late), LEFT + width / 2), RIGHT - width / 2)
                box = around(middle, y, width, 14)
                if board.is_free(box):
                    board.take(box)
                    colour = "#77869a" if path.against else self.traffic.colours[name]
                    words = (shortened(name), tag("tspan", late, class_="late"))
                    place = {"x": middle, "y": y}
                    yield tag("text", words, class_="tag", style=f"fill:{colour}", **place)
                    break

    def _along(self, path: Path) -> Iterator[Point]:
        """Spots on a path that are in the frame, the best for its name first."""
        spots = self._spots(path.ran())
        if not spots:
            return
        if abs(spots[-1][1] - spots[0][1]) < 20:
            # The name would hide so short a path.
            spots = [(x, y - 12) for x, y in spots]
        xs = [(abs(y - spots[0][1]), x) for x, y in spots]
        for share in (0.2, 0.8, 0.27, 0.73, 0.13, 0.87, 0.35, 0.65, 0.06, 0.94, 0.5):
            y = spots[0][1] + share * (spots[-1][1] - spots[0][1])
            x = between(xs, abs(y - spots[0][1]))
            if LEFT <= x <= RIGHT:
                yield x, y
        yield from ((x, y) for x, y in spots[::4] if LEFT <= x <= RIGHT)
