"""The time–distance graph of a shift, as SVG. Time runs to the right, and down trains downwards."""

from collections.abc import Iterator
from dataclasses import dataclass
from html import escape
from math import ceil
from typing import Final

from blocknet.assessment.debrief import Debrief
from blocknet.assessment.distances import axis_for
from blocknet.assessment.rules import GRAVE, RULES
from blocknet.layout.model import Layout
from blocknet.post.events import (
    AlarmRaised,
)
from blocknet.railway.movements import (
    Appears,
    Arrives,
    Divided,
    Halts,
    Handed,
    Movement,
    Reverses,
    SetBack,
    Waits,
    Wrecked,
)
from blocknet.text import plain

_LEFT, _RIGHT, _TOP, _BOTTOM = 84, 28, 44, 26
_LEAST_WIDTH: Final = 820
_MOST_WIDTH: Final = 16_000
_WIDTH_PER_MINUTE: Final = 12
_TICKS_MINUTES: Final = (1, 2, 5, 10, 15, 30, 60, 120, 360, 1440)
_MARK_GAP: Final = 20
_MARK_ROWS: Final = range(4)


def html_text(text: str) -> str:
    return escape(plain(text))


@dataclass
class _Run:
    direction: str
    points: list[tuple[float, float]]
    skips: bool = False  # it crosses the rows of posts that the train does not pass
    is_new_lap: bool = False  # the train has left the graph at one edge, and comes in at the other


class _Graph:
    def __init__(self, debrief: Debrief) -> None:
        self.debrief = debrief
        layout = debrief.layout
        self.axis = axis_for(layout)
        self.start_ms = debrief.start_ms // 60_000 * 60_000
        self.minutes = max(1, ceil((debrief.end_ms - self.start_ms) / 60_000))
        self.width = min(_MOST_WIDTH, max(_LEAST_WIDTH, self.minutes * _WIDTH_PER_MINUTE))
        self.height = max(300, 64 * len(layout.posts))
        self.rows = self._rows(layout)

    def x(self, time_ms: float) -> float:
        return round(_LEFT + (time_ms - self.start_ms) / 60_000 / self.minutes * self.width, 1)

    def y(self, post: str, direction: str, line_m: float) -> float:
        return round(_TOP + self.height * self.axis.share(post, direction, line_m), 1)

    def _rows(self, layout: Layout) -> dict[str, float]:
        """A post is drawn among its signals; one without any, between its neighbours."""
        rows: dict[str, float] = {}
        for name, post in layout.posts.items():
            signals = [s for s in post.track.values() if s.signal]
            if heights := [self.y(name, s.direction, s.from_m + s.length_m) for s in signals]:
                rows[name] = sum(heights) / len(heights)
        for name, post in layout.posts.items():
            near = [rows[peer] for peer in post.neighbours if peer in rows] or [float(_TOP)]
            y = sum(near) / len(near)
            rows.setdefault(name, y + _MARK_GAP * (y in rows.values()))
        return rows

    def grid(self) -> Iterator[str]:
        area = f'y="{_TOP}" width="100%" height="{self.height}"'
        yield f'<clipPath id="line"><rect {area}/></clipPath>'
        pitch = 8 * len(self.debrief.clock(self.debrief.end_ms))
        fitting = (m for m in _TICKS_MINUTES if m * self.width / self.minutes >= pitch)
        tick_ms = next(fitting, _TICKS_MINUTES[-1] * ceil(self.minutes / 200_000)) * 60_000
        first_ms, last_ms = ceil(self.start_ms / tick_ms) * tick_ms, self.start_ms
        for time_ms in range(first_ms, int(last_ms) + self.minutes * 60_000 + 1, tick_ms):
            x, label = self.x(time_ms), self.debrief.clock(time_ms)[:-3]
            yield f'<path class="tick" d="M{x} {_TOP - 12}v{self.height + 20}"/>'
            yield f'<text class="time" x="{x}" y="{_TOP - 22}">{label}</text>'
        for name, y in self.rows.items():
            yield f'<path class="post" d="M{_LEFT} {y:.1f}h{self.width}"/>'
            for x in range(_LEFT - 10, _LEFT + self.width - 300, 1100):
                yield f'<text class="name" x="{x}" y="{y + 4:.1f}">{html_text(name)}</text>'

    def trains(self) -> Iterator[str]:
        for train, runs in self._runs().items():
            name, first = html_text(train), runs[0]
            for run in runs:
                path = " ".join(f"{x},{y}" for x, y in run.points)
                kind = ' class="elsewhere"' * run.skips
                yield f'<g class="{run.direction}"><title>Train {name}</title>'
                line = f'<polyline{kind} clip-path="url(#line)" points="{path}"/>'
                if run is first or run.is_new_lap:
                    x, y = run.points[0]
                    above = -7 if run.direction == "down" else 16
                    yield line
                    line = f'<text x="{x}" y="{y + above}">{name}</text>'
                yield f"{line}</g>"

    def _runs(self) -> dict[str, list[_Run]]:
        """A new run begins where a train reverses, on each side of another line's rows, and
        where a ring closes."""
        trains: dict[str, list[_Run]] = {}
        last: dict[str, tuple[str, Movement]] = {}
        closings = {(rear.post, str(to)) for rear, to in self.debrief.layout.network.closings}
        lapping = set[str]()
        for event in self.debrief.events:
            fact = event.fact
            if isinstance(fact, Handed) and (event.post, fact.to) in closings:
                lapping.add(fact.train)
            elif isinstance(fact, Handed | Arrives) and not (
                self.axis.is_continuous or fact.train in lapping
            ):
                continue
            if isinstance(fact, Movement):
                point = (self.x(event.time_ms), self.y(event.post, fact.direction, fact.line_m))
                runs = trains.setdefault(fact.train, [_Run(fact.direction, [])])
                if (
                    fact.train in lapping
                    and fact.train in last
                    and last[fact.train][0] != event.post
                ):
                    lapping.remove(fact.train)
                    runs.append(_Run(fact.direction, [], is_new_lap=True))
                elif fact.train in last and self.axis.skips(last[fact.train][0], event.post):
                    runs.append(_Run(fact.direction, [runs[-1].points[-1], point], skips=True))
                    runs.append(_Run(fact.direction, []))
                elif fact.direction != runs[-1].direction:
                    runs.append(_Run(fact.direction, runs[-1].points[-1:]))
                runs[-1].points.append(point)
                last[fact.train] = event.post, fact
        for train, (_, fact) in last.items():
            if isinstance(fact, Appears | Waits | Halts | Divided | Wrecked | Reverses | SetBack):
                points = trains[train][-1].points  # it stood there until the shift was over
                points.append((self.x(self.debrief.end_ms), points[-1][1]))
        return trains

    def marks(self) -> Iterator[str]:
        taken: dict[tuple[str, int], float] = {}  # the last mark in each row under a post
        for number, breach in enumerate(self.debrief.breaches, 1):
            x = self.x(breach.time_ms)
            rows = (r for r in _MARK_ROWS if taken.get((breach.post, r), 0.0) + _MARK_GAP <= x)
            if (row := next(rows, None)) is None:
                continue  # the table has them all
            taken[breach.post, row] = x
            y = min(self.rows[breach.post], self.height - _MARK_GAP) + row * _MARK_GAP
            kind = "grave" if RULES[breach.rule].points == GRAVE else "minor"
            yield f'<a href="#breach-{number}" class="mark {kind}">'
            yield f"<title>{self.debrief.clock(breach.time_ms)} {html_text(breach.what)}</title>"
            yield f'<circle cx="{x:.1f}" cy="{y + 18:.1f}" r="9.5"/>'
            yield f'<text x="{x:.1f}" y="{y + 22:.1f}">{number}</text></a>'
        for index, alarm in enumerate(self.debrief.alarms):
            x = self.x(alarm.time_ms)
            yield f'<g class="alarm"><title>{html_text(alarm.text)}</title>'
            yield f'<path d="M{x} {_TOP}v{self.height + 6}"/>'
            y = _TOP + self.height - 15 * (index % 3)
            kind = alarm.fact.alarm if isinstance(alarm.fact, AlarmRaised) else ""
            yield f'<text x="{x - 5}" y="{y}">{html_text(kind)}</text></g>'


def time_distance_graph(debrief: Debrief) -> str:
    graph = _Graph(debrief)
    width, height = _LEFT + graph.width + _RIGHT, _TOP + graph.height + _BOTTOM
    opening = (
        f'<svg role="img" aria-label="Time–distance graph" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}">'
    )
    return "\n".join([opening, *graph.grid(), *graph.trains(), *graph.marks(), "</svg>"])
