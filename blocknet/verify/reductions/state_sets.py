"""Every state that can be reached, as one decision diagram, found by saturation.

A state gives each variable a small number. A set of states is a graph with one level for each
variable, in which equal remainders are one node, so parts that have nothing to do with each other
add their sizes and do not multiply them. An occurrence reads and writes a few levels. It is asked
once about each combination of them that some reachable state has, and about no other.

The method is that of Ciardo, Lüttgen and Siminiceanu, "Saturation" (TACAS 2001).
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Final

Values = tuple[int, ...]
_Arcs = dict[int, int]  # a value of this level → the node for the levels below
_END: Final = 0
_NO_IMAGE: Final[dict[Values, int]] = {}  # most are empty, so they share this
_STEPS_PER_STATE: Final = 8  # so many take as long as one state of a plain search


class Occurrence:
    """`outcomes` takes the values of `levels`, and gives what they may become.

    `needs` only saves time: the occurrence has no outcome unless those levels pass their tests.
    """

    def __init__(
        self,
        levels: Sequence[int],
        outcomes: Callable[[Values], Iterable[Values]],
        needs: Mapping[int, Callable[[int], bool]] | None = None,
    ) -> None:
        self.levels, self.top, self.bottom = frozenset(levels), min(levels), max(levels)
        self.needs, self._outcomes = needs or {}, outcomes
        self._known: dict[Values, set[Values]] = {}
        self.images: dict[tuple[int, Values], dict[Values, int]] = {}

    def after(self, values: Values) -> set[Values]:
        if values not in self._known:
            self._known[values] = set(self._outcomes(values)) - {values}
        return self._known[values]

    def ask_again(self) -> bool:
        """Whether any answer has changed."""
        known, self._known = self._known, {}
        return any([self.after(values) != before for values, before in known.items()])  # noqa: C419


class Reachable:
    """The states that occurrences lead to from `start`. `spend` is called as the work goes on."""

    def __init__(
        self, start: Values, occurrences: Sequence[Occurrence], spend: Callable[[], None]
    ) -> None:
        self._occurrences, self._spend, self._steps = occurrences, spend, 0
        self._from: list[list[Occurrence]] = [[] for _ in start]
        for occurrence in occurrences:
            self._from[occurrence.top].append(occurrence)
        self._nodes: list[tuple[tuple[int, int], ...]] = [()]
        self._numbers: dict[tuple[tuple[int, int], ...], int] = {}
        self._unions: dict[tuple[int, int], int] = {}
        self._closed: dict[int, int] = {}
        self._root = _END
        for value in reversed(start):
            self._root = self._node({value: self._root})

    def grow(self) -> None:
        """Follow the occurrences as far as they lead. Call it again if their answers change."""
        self._closed.clear()
        for occurrence in self._occurrences:
            occurrence.images.clear()
        grown = {_END: _END}

        def visit(level: int, node: int) -> int:
            if node not in grown:
                arcs = {value: visit(level + 1, rest) for value, rest in self._nodes[node]}
                grown[node] = self._close(level, arcs)
            return grown[node]

        self._root = visit(0, self._root)

    def __iter__(self) -> Iterator[Values]:
        def paths(node: int) -> Iterator[Values]:
            if node == _END:
                yield ()
            for value, rest in self._nodes[node]:
                yield from ((value, *path) for path in paths(rest))

        return paths(self._root)

    def _node(self, arcs: _Arcs) -> int:
        key = tuple(sorted(arcs.items()))
        node = self._numbers.setdefault(key, len(self._nodes))
        if node == len(self._nodes):
            self._nodes.append(key)
        return node

    def _union(self, one: int, other: int) -> int:
        key = (one, other) if one < other else (other, one)
        node = self._unions.get(key)
        if node is None:
            arcs = dict(self._nodes[one])
            for value, rest in self._nodes[other]:
                if (ours := arcs.setdefault(value, rest)) != rest:
                    arcs[value] = self._union(ours, rest)
            node = self._unions[key] = self._node(arcs)
        return node

    def _close(self, level: int, arcs: _Arcs) -> int:
        """The node with all that occurrences from this level lead to. Those below are done."""
        begun, occurrences = self._node(arcs), self._from[level]
        if not occurrences:
            return begun
        if begun not in self._closed:
            pending = dict.fromkeys(arcs)
            while pending:
                del pending[value := next(iter(pending))]
                for occurrence in occurrences:
                    if level in occurrence.needs and not occurrence.needs[level](value):
                        continue
                    image = self._image(occurrence, level + 1, arcs[value], (value,))
                    for (to,), rest in image.items():
                        ours = arcs.get(to)
                        if ours != rest:
                            arcs[to] = rest if ours is None else self._union(ours, rest)
                            if arcs[to] != ours:
                                pending[to] = None
            closed = self._node(arcs)
            self._closed[begun] = self._closed[closed] = closed
        return self._closed[begun]

    def _image(
        self, occurrence: Occurrence, level: int, node: int, above: Values
    ) -> dict[Values, int]:
        """For each thing that it makes of its levels `above`, what it makes of the node."""
        if level > occurrence.bottom:
            return dict.fromkeys(occurrence.after(above), node)
        image = occurrence.images.get((node, above))
        if image is not None:
            return image
        self._steps += 1
        if not self._steps % _STEPS_PER_STATE:
            self._spend()
        found: dict[Values, _Arcs] = {}
        if level in occurrence.levels:
            passes = occurrence.needs.get(level)
            for value, rest in self._nodes[node]:
                if passes and not passes(value):
                    continue
                for values, after in self._image(
                    occurrence, level + 1, rest, (*above, value)
                ).items():
                    arcs = found.setdefault(values[:-1], {})
                    if (ours := arcs.setdefault(values[-1], after)) != after:
                        arcs[values[-1]] = self._union(ours, after)
        else:
            for value, rest in self._nodes[node]:
                for values, after in self._image(occurrence, level + 1, rest, above).items():
                    found.setdefault(values, {})[value] = after
        image = {values: self._close(level, arcs) for values, arcs in found.items()} or _NO_IMAGE
        occurrence.images[node, above] = image
        return image
