"""Circles in the track: where a train could run on for ever without reversing."""

from collections.abc import Iterable, Mapping
from graphlib import CycleError, TopologicalSorter

from blocknet.railway.track import Place

Joints = Mapping[Place, Iterable[Place]]  # each stretch, with those that lead to it


def circle_among(behind: Joints) -> list[Place]:
    """One circle in running order, with its first stretch again at its end. Empty if none."""
    try:
        TopologicalSorter(behind).prepare()
    except CycleError as error:
        return list(error.args[1])
    return []


def rings_of(behind: Joints) -> list[frozenset[Place]]:
    """The largest sets of stretches in which a train can get from each to every other."""
    ahead: dict[Place, list[Place]] = {place: [] for place in behind}
    for place, rears in behind.items():
        for rear in rears:
            ahead[rear].append(place)
    rings, rest = [], dict(behind)
    while circle := circle_among(rest):
        rings.append(frozenset(reached(ahead, circle[0]) & reached(behind, circle[0])))
        rest = {place: rears for place, rears in rest.items() if place not in rings[-1]}
    return rings


def reached(joints: Joints, *starts: Place) -> set[Place]:
    found, pending = set(starts), list(starts)
    while pending:
        further = set(joints[pending.pop()]) - found
        found |= further
        pending += further
    return found
