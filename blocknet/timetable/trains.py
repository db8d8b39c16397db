"""From rows to `train` commands. What a train may be is for the command's reader to say."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from math import inf
from typing import Final, NamedTuple

from blocknet.errors import BadInput
from blocknet.layout.model import Layout
from blocknet.post.bookings import read_particulars
from blocknet.post.commands import Command, parse_command
from blocknet.post.spellings import DAY_MS, train_number
from blocknet.post.words import Words
from blocknet.railway.track import Place
from blocknet.railway.train import Train
from blocknet.text import is_clock_time, lookup, quoted
from blocknet.timetable import times
from blocknet.timetable.calls import as_listed
from blocknet.timetable.grid import NOTHING, Sheet, TrainRow
from blocknet.timetable.headings import read_heading
from blocknet.timetable.times import read_time, written
from blocknet.timetable.way import Ways

MAX_STOPS: Final = 20

_BETWEEN_STOPS: Final = re.compile(r"[;/|]|(?<![0-9]),|,(?![0-9]{2}(?![\w-]))")  # not in 8,05
_UNTIL: Final = ("until", "dep", "dep.", "bis", "ab", "tot", "til", "afg", "afg.", "v")
_AND: Final = ("&", "+", "and", "und", "en", "og")
_TIME: Final = r"[0-9]{1,2}[:.][0-9]{2}"
_ARRIVAL: Final = re.compile(  # before the time of leaving, as in 8:20-8:24 or an 8:20 ab 8:24
    rf"(?<=[ (]){_TIME} ?[-–/] ?(?={_TIME})| (?:arr|an|ank)\.? {_TIME},?(?= (?:dep|ab|afg)\b)", re.I
)
_NO_STOPS: Final = (*NOTHING, "none", "non-stop", "keine", "geen", "ingen")
_ON_TIME: Final = re.compile(r"[0:]+|on time|rt|pünktlich|op tijd|rettidig|til tiden", re.I)
_ABOUT: Final = re.compile(r"^(?:ca\.?|about|approx\.?|~|±) ?", re.I)


class _Entry(NamedTuple):
    sheet: Sheet
    row: TrainRow


class TrainReader:
    """Problems go to the sheet of their row."""

    def __init__(self, layout: Layout) -> None:
        self.layout, self.ways = layout, Ways(layout)
        self.first_ms = 0  # the earliest booked departure
        self._numbers: dict[str, _Entry] = {}

    def read(self, sheets: Sequence[Sheet]) -> list[tuple[str, Command]]:
        if not self.ways.entries:
            raise BadInput(f"No train can run on layout {self.layout.name}. Choose another.")
        entries = []
        for sheet in sheets:
            for row in sheet.rows:
                with _noting(_Entry(sheet, row)):
                    entries.append(_Entry(sheet, as_listed(row, self.ways) if row.calls else row))
        departures = _departures(entries)
        self.first_ms = min(departures.values(), default=0)
        trains = (self._train(entry, departures.get(at)) for at, entry in enumerate(entries))
        return [train for train in trains if train]

    def _train(self, entry: _Entry, departs_ms: int | None) -> tuple[str, Command] | None:
        sheet, row = entry
        problems = len(sheet.problems)
        number, post, direction, to, delay_ms = "0", "", "", "", 0.0
        options: list[str] = []
        with _noting(entry, "train"):
            number = self._number(entry)
        with _noting(entry, "to"):
            if (text := row.cells.get("to", "-")) not in NOTHING:
                to = self.layout.find_post(text).name
        with _noting(entry):
            post, direction = self._start(row, to)
        with _noting(entry, "to"):
            if to and post and not self.ways.is_only_end(post, direction, to):
                options.append(self._checked(f"to {to}", post, direction))
        with _noting(entry, "delay"):
            delay_ms = _delay_ms(row)
        for column, unit in (("track", ""), ("length", "m"), ("speed", "km/h")):
            if (text := row.cells.get(column, "-")) not in NOTHING:
                with _noting(entry, column):
                    text = _without_heading(text, column)
                    by_station = not unit and all("." in word for word in text.split())
                    for each in text.split() if by_station else [text]:
                        value = _value(column, each, unit and (row.units.get(column) or unit))
                        options.append(self._checked(f"{column} {value}", post, direction))
        is_by_dial = departs_ms is not None and times.says_its_half(times.departure(row))
        for name, until in self._stops(entry):
            with _noting(entry, "stops"):
                stop = f"stop {self._stop_post(name)}{_until(until, departs_ms, is_by_dial)}"
                options.append(self._checked(stop, post, direction))
        if (text := row.cells.get("shunt", "-")) not in NOTHING:
            with _noting(entry, "shunt"):
                siding, *rest = text.split()
                until = " ".join(word for word in rest if word.lower() not in _UNTIL)
                options.append(
                    self._checked(
                        f"shunt {siding}{_until(until, departs_ms, is_by_dial)}", post, direction
                    )
                )
        if departs_ms is None or len(sheet.problems) > problems:
            return None
        due = written(departs_ms + delay_ms)
        with _noting(entry):
            if departs_ms + delay_ms >= 100 * times.HOUR_MS:
                raise BadInput(f"delay: it makes the train due at {due}, past the limit of 99:59.")
            line = " ".join((f"train {number} {direction} at {post} due {due}", *options))
            command = parse_command(self.layout, post, line)
            self._notice_stops_out_of_order(entry, command.train, Place(post, command.other))
            return post, command
        return None

    def _notice_stops_out_of_order(self, entry: _Entry, train: Train | None, start: Place) -> None:
        timed = sorted((ms, post) for post, ms in train.stops if ms) if train else []
        for (early_ms, early), (late_ms, late) in pairwise(timed):
            if train and early_ms < late_ms and self.ways.comes_before(late, early, train, start):
                entry.sheet.notices.append(
                    f"{entry.row.place}: It reaches {late} before {early}, but is to leave {late} "
                    f"later, at {written(late_ms)}. It will be late at {early}."
                )

    def _number(self, entry: _Entry) -> str:
        number = train_number(_whole(_cell(entry.row, "train", "Give the train a number.")))
        first = self._numbers.setdefault(number, entry)
        if first is not entry:
            sheet = "" if first.sheet is entry.sheet else f" of {first.sheet.name}"
            where = f"line {first.row.line}{sheet}"
            raise BadInput(f"{number} stands in {where} too. Give it its own number.")
        return number

    def _start(self, row: TrainRow, to: str) -> tuple[str, str]:
        post = direction = ""
        problems: list[str] = []
        try:
            post = self.layout.find_post(row.cells["from"]).name if "from" in row.cells else ""
        except BadInput as error:
            problems.append(f"from: {error}")
        try:
            if "direction" in row.cells:
                direction = self.ways.direction(row.cells["direction"])
        except BadInput as error:
            problems.append(f"direction: {error}")
        if problems:
            raise BadInput(*problems)
        return self.ways.start(post, direction, to)

    def _checked(self, option: str, post: str, direction: str) -> str:
        if post:
            read_particulars(self.layout, Words(option), Train("0", direction))
        return option

    def _stops(self, entry: _Entry) -> list[tuple[str, str]]:
        """Each post, with the words of its time."""
        text = entry.row.cells.get("stops", "-")
        stops: list[tuple[str, str]] = []
        text = re.sub(r"[()]", " ", _ARRIVAL.sub(" ", "" if text.lower() in _NO_STOPS else text))
        for part in _BETWEEN_STOPS.split(text):
            for at, word in enumerate(part.split()):
                is_post = lookup(word, self.layout.posts)
                if at and not is_post and word.lower() in (*_UNTIL, *_AND):
                    continue
                name, until = stops[-1] if at else ("", "")
                if (
                    name
                    and not until
                    and word[0].isdigit()
                    and (is_clock_time(word) or not is_post)
                ):
                    stops[-1] = name, word
                elif until and not is_post and is_clock_time(f"{until} {word}"):
                    stops[-1] = name, f"{until} {word}"
                else:
                    stops.append((word, ""))
                if len(stops) > MAX_STOPS:
                    entry.sheet.refuse(entry.row.line, f"stops: over the limit of {MAX_STOPS}.")
                    return []
        return stops

    def _stop_post(self, name: str) -> str:
        if name[0].isdigit() and not lookup(name, self.layout.posts):
            raise BadInput(f"{quoted(name)} needs its post before it. Write each as POST 08:15.")
        return self.layout.find_post(name).name


def _until(until: str, departs_ms: int | None, is_by_dial: bool) -> str:
    """The words that end a stop or a shunt. A departure with am or pm lends them that."""
    if not until:
        return ""
    until_ms = read_time(until)
    if departs_ms is not None and is_by_dial and times.is_on_the_dial(until):
        onward_ms = (until_ms - departs_ms) % (DAY_MS // 2)
        until_ms = departs_ms + onward_ms if onward_ms < DAY_MS / 4 else until_ms
    if departs_ms is not None and until_ms < departs_ms:
        until_ms = departs_ms + (until_ms - departs_ms) % DAY_MS
        if until_ms - departs_ms > DAY_MS / 2:
            early = f"{until} is before the train departs, at {written(departs_ms)}."
            raise BadInput(f"{early} Write when it leaves the stop, by the 24-hour clock.")
    return f" until {written(until_ms)}"


@contextmanager
def _noting(entry: _Entry, column: str = "") -> Iterator[None]:
    try:
        yield
    except BadInput as error:
        sheet, row = entry
        where = f"{row.place}: {column}: " if column else f"{row.place}: "
        sheet.problems.extend((row.line, where + text) for text in error.problems)


def _departures(entries: Sequence[_Entry]) -> dict[int, int]:
    """The index of each entry whose time can be read → that time, on its own day."""
    texts, departures = {}, {}
    for at, entry in enumerate(entries):
        with _noting(entry, "departs"):
            _cell(entry.row, "departs", "Write it as 08:05.")
            text = times.departure(entry.row)
            departures[at], texts[at] = read_time(text), text
    until_ms = -inf
    if (doubtful := times.afternoon_as_night(list(texts.values()))) is not None:
        at = list(texts)[doubtful]
        night, afternoon = (written(departures[at] + ms) for ms in (0, DAY_MS / 2))
        with _noting(entries[at], "departs"):
            raise BadInput(
                f"{quoted(texts[at])} looks like the afternoon on a 12-hour clock. Write "
                f"{afternoon} for the afternoon, or {night} am for the night or morning."
            )
    else:
        try:
            until_ms = times.next_day_until(list(departures.values()))
        except times.Ambiguous as error:
            at = next(at for at, ms in departures.items() if ms == error.time_ms)
            with _noting(entries[at], "departs"):
                raise
    return {at: ms + DAY_MS * (ms <= until_ms) for at, ms in departures.items()}


def _delay_ms(row: TrainRow) -> float:
    text = _in_full(_ABOUT.sub("", row.cells.get("delay", "-")).removeprefix("+").strip())
    if text in NOTHING or _ON_TIME.fullmatch(text):
        return 0.0
    if clock := re.fullmatch(r"00?:([0-5][0-9]):([0-5][0-9])", text):
        text = f"{clock[1]} min {clock[2]} s"
    if ":" in text:
        raise BadInput(f"{quoted(text)} could be hours or minutes first. Write minutes, as 5.")
    if not re.match(r"[0-9¼½¾]", text):
        raise BadInput(f"{quoted(text)} is no delay. Write minutes, as 5, or leave the cell empty.")
    is_bare = re.fullmatch(r"[0-9.,¼½¾]+", text)
    words = Words(f"{text} {row.units.get('delay') or 'min'}" if is_bare else text)
    delay_ms = words.duration_ms(DAY_MS / 2)
    words.end()
    return delay_ms


def _without_heading(text: str, column: str) -> str:
    """A cell may say what it is, as in Gleis 3."""
    word, _, rest = text.partition(" ")
    return rest if rest and read_heading(word).column == column else text


def _value(column: str, text: str, unit: str) -> str:
    text = _in_full(text) if unit else text
    value = _whole(text) if not unit else f"{text} {unit}" if text[-1].isdigit() else text
    if len(value.split()) > 1 + bool(unit):
        raise BadInput(f"{quoted(text)} is more than one {column}. Write only one.")
    return value


def _cell(row: TrainRow, column: str, remedy: str) -> str:
    if column not in row.cells:
        raise BadInput(f"the cell is empty. {remedy}")
    return row.cells[column]


def _in_full(text: str) -> str:
    """An amount that a spreadsheet has written as 2.5E+00."""
    is_scientific = re.fullmatch(r"[0-9](?:[.,][0-9]{1,15})?[Ee][-+]0[0-5]", text)
    return f"{float(text.replace(',', '.')):f}" if is_scientific else text


def _whole(text: str) -> str:
    """A spreadsheet may write a number that is really a name as 101.0 or 1.01E+02."""
    if re.fullmatch(r"[1-9][.,][0-9]{1,15}[Ee]\+[0-9]{2}", text):
        raise BadInput(f"{quoted(text)} may have lost digits. Format the column as text.")
    return re.sub(r"^([0-9]+)[.,]0{1,2}$", r"\1", text)
