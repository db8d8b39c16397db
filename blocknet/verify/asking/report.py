"""Rulings as data, which is the JSON, and that data as text."""

from collections import Counter
from collections.abc import Iterable, Iterator
from textwrap import wrap
from typing import Final, TypedDict

from blocknet.railway.track import BUFFER_STOP, Place
from blocknet.railway.train import MAX_LENGTH_M
from blocknet.verify.asking.questions import Ruling
from blocknet.verify.cones.web import Web
from blocknet.verify.findings.jams import Jam
from blocknet.verify.findings.passage import Impasse, entries
from blocknet.verify.models.exact import IN_FLIGHT
from blocknet.verify.terms import Grain
from blocknet.verify.verdict import ACCIDENT, PROVED, Verdict, rest_words, words_for

_CLAIMS: Final = {
    "circuit": "both-free: never, on {} circuit{}",
    "section": "two-trains: never, in {} block section{}",
    "track": "points-under-train and collision: never, on all of the track ({} piece{})",
    "crossing": "collision, head-on or on a diamond: never, on {} piece{} where trains can meet",
    "platform": "collision: two trains are never let in from both ends of {} platform track{}",
}
_SHORTEST: Final = {
    Grain.UNFINISHED: "no accident takes fewer, even with unfinished strokes and partial pulls",
    Grain.WHOLE: "no accident made of whole strokes and pulls takes fewer",
    None: "the search for a shorter one was not finished",
}


class _FaultReport(TypedDict):
    kind: str
    field: str


class _RefusalReport(TypedDict):
    step: str
    why: str


class _AccidentReport(TypedDict):
    alarm: str
    what: str
    commands: int
    shortest: bool
    measure: str
    steps: list[str]
    refused_with_lock: _RefusalReport | None


class _JamReport(TypedDict):
    fields: tuple[str, ...]
    cause: str
    remedy: str
    steps: tuple[str, ...]


class _ImpasseReport(TypedDict):
    entry: str
    signals: list[str]
    certain: bool


class Report(TypedDict, total=False):
    layout: str
    without: list[str]
    faults: list[_FaultReport]
    result: str
    cases: list["Report"]  # one for each lock or field, where they are taken in turn
    free_at_rest: list[tuple[str, str]]
    # An accident:
    accident: _AccidentReport
    scenario: str
    # Not proved:
    why: str
    settled: int
    hazards: int
    # Proved:
    proved: list[str]
    bounds: list[str]
    duties: list[str]
    station_track: list[str]  # all on which collisions are left to people
    reservation: str  # what the heading must add, or nothing
    impasses: list[_ImpasseReport] | None
    jams: list[_JamReport] | None


def as_data(ruling: Ruling) -> Report:
    question, verdict = ruling
    data: Report = {
        "layout": question.layout.name,
        "without": [lock.name for lock in question.locks],
        "faults": [{"kind": f.other, "field": f"{f.post}.{f.item}"} for f in question.faults],
        "result": verdict.result,
    }
    if verdict.free_at_rest:
        data["free_at_rest"] = verdict.free_at_rest
    if accident := verdict.accident:
        refused = ruling.refusal(accident)
        data["accident"] = {
            "alarm": accident.alarm.kind,
            "what": accident.alarm.text,
            "commands": accident.commands,
            "shortest": accident.shortest is not None,
            "measure": _SHORTEST[accident.shortest],
            "steps": [line for line in accident.lines if not line.startswith("say ")],
            "refused_with_lock": refused
            and {"step": accident.lines[refused[0]], "why": refused[1]},
        }
    elif verdict.doubt:
        data |= {"why": verdict.doubt, "settled": len(verdict.proofs), "hazards": verdict.hazards}
    else:
        counts = Counter(hazard.kind for hazard in verdict.proofs)
        data |= {
            "proved": [_CLAIMS[kind].format(n, "s" * (n != 1)) for kind, n in counts.items()],
            "bounds": list(_bounds(verdict)),
            "duties": list(_duties(verdict)),
            "station_track": _station_track(verdict),
            "reservation": " and ".join(_reservations(verdict)),
            "impasses": None if verdict.impasses is None else [*map(_impasse, verdict.impasses)],
            "jams": None if verdict.jams is None else [_jam(jam) for jam in verdict.jams],
        }
    return data


def _jam(jam: Jam) -> _JamReport:
    return {"fields": jam.fields, "cause": jam.cause, "remedy": jam.remedy, "steps": jam.steps}


def _impasse(impasse: Impasse) -> _ImpasseReport:
    signals = [str(signal) for signal in impasse.signals]
    return {"entry": str(impasse.entry), "signals": signals, "certain": impasse.is_certain}


def _reservations(verdict: Verdict) -> Iterator[str]:
    web, impasses = verdict.web, verdict.impasses
    if impasses is not None and web.track:
        can = "can" if all(impasse.is_certain for impasse in impasses) else "was seen to"
        if len(impasses) == len(entries(web)):
            yield f"no train {can} get through"
        elif impasses:
            starts = " or ".join(str(impasse.entry) for impasse in impasses)
            yield f"no train from {starts} {can} get through"
    if any(proof.bounded for proof in verdict.proofs.values()):
        yield f"only with at most {IN_FLIGHT} pulses on their way at a time"


def _station_track(verdict: Verdict) -> list[str]:
    """That which a train can run onto."""
    web = verdict.web
    fed = {to for stretch in web.track.values() for to in (stretch.to, stretch.to_reversed)}
    return _pieces(web, (at for at in web.track if at in web.platforms and at in fed))


def _pieces(web: Web, places: Iterable[Place]) -> list[str]:
    return list(dict.fromkeys(f"{at.post}.{web.track[at].piece}" for at in places))


def _bounds(verdict: Verdict) -> Iterator[str]:
    web = verdict.web
    yield (
        "Every order of levers, buttons, cranks and keys, with partial pulls and with strokes "
        "broken off after any cycle. No seal is broken and no written order is given."
    )
    bounded = [words_for(hazard) for hazard, proof in verdict.proofs.items() if proof.bounded]
    exception = f"; but at most {IN_FLIGHT} at a time on one wire for {', '.join(bounded)}"
    yield f"Pulses and contacts delayed for any time, in any number{exception * bool(bounded)}."
    if any(post.box.wiring.contact_boxes for post in web.layout.posts.values()):
        yield "A post switches out or in only when all that was sent to it has arrived."
    if web.track:
        yield (
            f"Any number of trains each way, up to {MAX_LENGTH_M:g} m long, at any speed, "
            "stopping anywhere. They obey signals and do not set back."
            + " They reverse wherever they can be booked to." * bool(web.topography.turns)
            + " They come round any number of times." * bool(web.layout.network.rings)
        )
    yield (
        "The faults named are there from the start, and no other arises."
        if web.faults
        else ("No fault arises in the apparatus or its wires.")
    )


def _duties(verdict: Verdict) -> Iterator[str]:
    web = verdict.web
    if any(stretch.section for stretch in web.track.values()):
        yield "The tail lamp: no apparatus notices a train that has left a part of itself behind."
    if early := ", ".join(dict.fromkeys(str(rail) for rail, _ in web.lamp_checks)):
        yield f"Not to block back until the whole train is off a first-axle rail: {early}."
    if platforms := ", ".join(_station_track(verdict)):
        yield f"That a platform track is empty before a train is let in: {platforms}."
    for duty in web.releases:
        signals, route = (
            " or ".join(map(str, duty.signals)),
            ", ".join(_pieces(web, duty.stretches)),
        )
        if signals:
            yield (
                f"Not to release {duty.field} while {signals} is off"
                f"{f', or a train is on {route}' * bool(route)}: no lock waits for the train."
            )
    if any(s.opposite or s.shunt_signal or s.end == BUFFER_STOP for s in web.track.values()):
        yield "Shunting: a move at sight is kept clear of trains, and no points move under it."


def _subject_of(data: Report) -> str:
    changes = [f"without {name}" for name in data["without"]]
    return " ".join([*changes, *(f"with {f['kind']} on {f['field']}" for f in data["faults"])])


def proof_heading(data: Report) -> str:
    but = f", but {data['reservation']}" if data["reservation"] else ""
    return f"PROVED{but}: {data['layout']} {_subject_of(data)}".strip() + " raises no alarm."


def _impasse_words(impasse: _ImpasseReport) -> str:
    signals = " or ".join(impasse["signals"])
    if impasse["certain"]:
        return f"From {impasse['entry']}: no whole strokes and pulls clear {signals} for a train."
    return f"From {impasse['entry']}: the search for a way past {signals} was not finished."


def as_text(data: Report) -> Iterator[str]:
    subject = f"{data['layout']} {_subject_of(data)}".strip()
    if data["result"] == PROVED:
        yield proof_heading(data)
        yield from _listed("Where trains are held", [*map(_impasse_words, data["impasses"] or ())])
        if data["impasses"] is None:
            yield "The budget ran out before it was known whether a train can get through."
        yield from _listed("What was proved", data["proved"] or ["It has no circuit and no track."])
        yield from _listed("Within these bounds", data["bounds"])
        yield from _listed("Left to people", data["duties"])
        yield from _jams(data["jams"])
    elif data["result"] == ACCIDENT:
        accident = data["accident"]
        yield f"ACCIDENT: {subject} raises {accident['alarm']}: {accident['what']}."
        yield from (f"{rest_words(pair)}." for pair in data.get("free_at_rest", ()))
        yield f"Signallers' commands: {accident['commands']}; {accident['measure']}."
        yield ""
        yield from (f"    {step}" for step in accident["steps"])
        if refused := accident["refused_with_lock"]:
            yield ""
            yield f"As built, the layout refuses `{refused['step']}`:"
            yield from _wrapped(refused["why"])
    else:
        yield f"NOT PROVED: {subject}."
        yield f"Settled {data['settled']} of {data['hazards']} hazards; {data['why']}."


def as_row(data: Report) -> str:
    """One line of a summary, after the lock's or the fault's name."""
    if data["result"] == ACCIDENT:
        accident = data["accident"]
        count = f"{accident['commands']} command{'s' * (accident['commands'] != 1)}"
        return f"{accident['alarm']} after {count}: {accident['what']}"
    if data["result"] == PROVED:
        return f"still safe, but {data['reservation']}" if data["reservation"] else "still safe"
    return f"NOT PROVED: {data['why']}"


def _listed(heading: str, items: list[str]) -> Iterator[str]:
    if items:
        yield from ("", f"{heading}:")
    for item in items:
        yield from _wrapped(item, "  - ")


def _wrapped(text: str, first: str = "    ") -> list[str]:
    return wrap(text, 100, initial_indent=first, subsequent_indent="    ", break_on_hyphens=False)


def _jams(jams: list[_JamReport] | None) -> Iterator[str]:
    yield ""
    if jams is None:
        yield "Jams: the budget ran out before the search for them was finished."
    else:
        found = "Jams, which are safe, but which only hand working or a written order can clear:"
        yield found if jams else "Jams: none was found."
    for jam in jams or ():
        yield from _wrapped(f"{jam['cause']} At {', '.join(jam['fields'])}.", "  - ")
        if jam["steps"]:
            yield from _wrapped(f"For example: {'; '.join(jam['steps'])}")
        yield from _wrapped(jam["remedy"])
    if jams is not None:
        yield "The search for jams is bounded, so there may be others."
