"""From the pieces of track that the files describe to the stretches that trains run over.

A two-way piece is written as a down train finds it. Its joints serve both ways, so its up
stretch leads to whatever leads to it, and facing points are trailing ones to an up train.

Where the direction changes, two down ends or two up ends are joined. Each of those pieces sees the
other as if it ran the other way.
"""

from collections.abc import Iterator, Mapping
from typing import Final

from blocknet.apparatus.parts import NORMAL, REVERSED
from blocknet.layout.origin import Origin
from blocknet.layout.schema import BOTH, PostFile, StretchTable
from blocknet.railway.track import DIRECTIONS, TRAP, UP_WAY, WRONG_LINE, Place, Stretch

DOWN, UP = DIRECTIONS
LEGS: Final = {"to": NORMAL, "to_reversed": REVERSED}
_OTHER_WAY: Final = {DOWN: UP, UP: DOWN, BOTH: BOTH}


def place_of(post: str, word: str) -> Place | None:
    if not word:
        return None
    return Place(*word.split(".", 1)) if "." in word else Place(post, word)


class Pieces:
    def __init__(self, posts: Mapping[str, PostFile]) -> None:
        self.tables = {
            Place(post.name, name): table
            for post in posts.values()
            for name, table in post.track.items()
        }
        self._named_by: dict[Place, list[Place]] = {piece: [] for piece in self.tables}
        self._crossed: dict[Place, list[Place]] = {piece: [] for piece in self.tables}
        self._changes: set[tuple[Place | None, Place | None]] = set()  # of direction, between two
        for piece, table in self.tables.items():
            for _, far in self._changing_ends(piece):
                self._changes.update(pair for to in far for pair in ((piece, to), (to, piece)))
            for onward in filter(None, self._written(piece).values()):
                self._named_by[onward].append(piece)
            for other in (Place(piece.post, name) for name in table.crosses):
                self._crossed[piece].append(other)
                self._crossed[other].append(piece)

    def stretches(self) -> Iterator[tuple[Place, Stretch]]:
        for piece, table in self.tables.items():
            for way in DIRECTIONS if table.direction == BOTH else (table.direction,):
                stretch = self._stretch(piece, table, way)
                yield Place(piece.post, stretch.name), stretch

    def disagreements(self) -> Iterator[tuple[Origin, str]]:
        for piece, table in self.tables.items():
            near = (*filter(None, self._written(piece).values()), *self._named_by[piece])
            if table.sound:
                yield from self._points(piece, table)
            if table.sound and all(self.tables[other].sound for other in near):
                if wrong := list(self._changes_of_direction(piece)):
                    yield from wrong
                    continue
                yield from (self._two_way if table.direction == BOTH else self._one_way)(piece)

    def _written(self, piece: Place) -> dict[str, Place | None]:
        return {leg: place_of(piece.post, getattr(self.tables[piece], leg)) for leg in LEGS}

    def _changing_ends(self, piece: Place) -> Iterator[tuple[str, list[Place]]]:
        """Each setting by which a piece changes the direction, with the pieces at that end."""
        table = self.tables[piece]
        if table.changes_direction:
            yield "changes_direction", list(filter(None, self._written(piece).values()))
        if table.up_changes_direction and table.direction == BOTH:
            yield "up_changes_direction", list(filter(None, self._up_end(piece)))

    def _runs(self, other: Place, seen_from: Place) -> str:
        """The direction of a piece, in the terms of one that is joined to it."""
        direction = self.tables[other].direction
        is_changed = (other, seen_from) in self._changes
        return _OTHER_WAY.get(direction, "") if is_changed else direction

    def _beside(self, piece: Place, other: Place | None, way: str) -> Place | None:
        """The stretch of a joined piece that carries the trains which run one way on this."""
        return self._run(other, _OTHER_WAY.get(way, "") if (piece, other) in self._changes else way)

    def _run(self, piece: Place | None, way: str) -> Place | None:
        """The stretch by which a piece is run over in one direction, if it is."""
        if piece is None or self.tables[piece].direction not in (way, BOTH):
            return None
        is_up_way = way == UP and self.tables[piece].direction == BOTH
        return Place(piece.post, piece.stretch + UP_WAY) if is_up_way else piece

    def _rears(self, piece: Place, direction: str) -> list[Place]:
        """The pieces that lead to one. Two-way pieces count only at its up end."""
        rears = (rear for rear in self._named_by[piece] if self._runs(rear, piece) == direction)
        return [rear for rear in rears if direction != BOTH or (rear, piece) not in self._changes]

    def _stretch(self, piece: Place, table: StretchTable, way: str) -> Stretch:
        is_two_way = table.direction == BOTH
        is_up_way = is_two_way and way == UP
        ahead = {LEGS[leg]: to for leg, to in self._written(piece).items() if to}
        behind = {Place(piece.post, name): lie for name, lie in table.trailed_from.items()}
        faces = bool(table.points and not table.trailed_from) or REVERSED in ahead
        end = table.up_end if is_up_way else table.end
        if is_up_way:
            trailed = {to: lie for lie, to in ahead.items()} if faces else {}
            ahead, faces = {lie: rear for rear, lie in behind.items()}, bool(behind)
            rears = (place_of(piece.post, table.up_to), *self._rears(piece, BOTH))
            if not faces and (rear := next(filter(None, rears), None)):
                ahead = {NORMAL: rear}
            behind = trailed
        legs = {lie: self._beside(piece, onward, way) for lie, onward in ahead.items()}
        is_entered_only = not ahead and self._rears(piece, UP if way == DOWN else DOWN)
        if is_two_way and (None in legs.values() or (is_entered_only and not end)):
            end = WRONG_LINE
        elif faces and len(ahead) < 2:
            end = end or TRAP
        crossed = (self._run(other, each) for other in self._crossed[piece] for each in DIRECTIONS)
        return Stretch(
            table.name + UP_WAY * is_up_way,
            way,
            table.length_m,
            to=legs.get(NORMAL),
            to_reversed=legs.get(REVERSED),
            facing=faces,
            end=end,
            points=table.points,
            trailed_from={
                rear.stretch: lie
                for other, lie in behind.items()
                if (rear := self._beside(piece, other, way)) and rear.post == piece.post
            },
            track=table.track,
            opposite=table.name + UP_WAY * (not is_up_way) if is_two_way else "",
            crosses=tuple(dict.fromkeys(other.stretch for other in crossed if other)),
            signal=table.up_signal if is_up_way else table.signal,
            distant=table.up_distant if is_up_way else table.distant,
            distant_m=min(table.distant_m, table.length_m),
            shunt_signal=table.up_shunt_signal if is_up_way else table.shunt_signal,
            releases=table.up_releases if is_up_way else table.releases,
            first_axle=table.axle == "first",
            section=table.up_section if is_up_way else table.section,
            entry=table.up_entry if is_up_way else table.entry,
        )

    def _points(self, piece: Place, table: StretchTable) -> Iterator[tuple[Origin, str]]:
        name = table.name
        for setting in ("to_reversed", "trailed_from"):
            if table.values.get(setting) and not table.points:
                text = f'{name} has {setting}, but no points. Add points = "LEVER".'
                yield table.where(setting), text
        if table.to_reversed and table.to == table.to_reversed:
            text = f"The facing points in {name} need two legs. Give `to` a stretch of its own."
            yield table.where("to_reversed"), text
        if table.points and not (
            table.to_reversed or table.trailed_from or (table.to and table.end)
        ):
            text = f"The points in {name} have only one leg."
            remedy = (
                "Add to_reversed if they are facing, trailed_from if they are trailing, "
                'or end = "trap" if the reversed leg leads nowhere.'
            )
            yield table.where("points"), f"{text} {remedy}"
        if table.end and table.to and (table.to_reversed or table.trailed_from or not table.points):
            text = f"{name} leads on to {table.to}, so it has no end for a {table.end}."
            remedy = "Remove one of the two."
            if table.direction == BOTH and not table.up_end:
                remedy += " For its up end write up_end."
            yield table.where("end"), f"{text} {remedy}"
        for rear in (Place(piece.post, word) for word in table.trailed_from):
            leads_away = table.direction == BOTH and self._runs(rear, piece) == UP
            is_up_way = self.tables[rear].direction == BOTH and (
                (table.direction == UP) != ((rear, piece) in self._changes)
            )
            joined = self._up_end(rear) if is_up_way else self._written(rear).values()
            if self.tables[rear].sound and not leads_away and piece not in joined:
                text = f"{rear.stretch} does not lead to {name}. Name a stretch that does."
                if {table.direction, self.tables[rear].direction} == {DOWN, UP}:
                    text += f' If trains cross over here, give {name} direction = "{BOTH}".'
                yield table.where("trailed_from", rear.stretch), text

    def _up_end(self, piece: Place) -> list[Place | None]:
        """What a two-way piece itself says is joined to its up end."""
        table = self.tables[piece]
        return [place_of(piece.post, word) for word in (table.up_to, *table.trailed_from)]

    def _changes_of_direction(self, piece: Place) -> Iterator[tuple[Origin, str]]:
        table = self.tables[piece]
        for setting, far in self._changing_ends(piece):
            at, is_up_end = table.where(setting), setting.startswith("up_")
            if not far:
                leg = "up_to" if is_up_end else "to"
                yield at, f"{table.name} has {setting}, but no {leg}. Say where it leads."
            for other in far:
                back = self._up_end(other) if is_up_end else self._written(other).values()
                if self.tables[other].direction == table.direction != BOTH:
                    text = f"{piece} and {other} both run {table.direction}, so the direction"
                    yield at, f"{text} does not change between them. Remove {setting}."
                elif self.tables[other].direction == table.direction and piece not in back:
                    end, leg = (UP, "up_to") if is_up_end else (DOWN, "to")
                    text = f"Where the direction changes, the {end} ends of {piece} and {other}"
                    yield at, f'{text} meet. Give {other} {leg} = "{piece}".'

    def _one_way(self, piece: Place) -> Iterator[tuple[Origin, str]]:
        table = self.tables[piece]
        for setting in table.values:
            if setting.startswith("up_") and table.values[setting]:
                text = f"{table.name} is run over one way only, so it cannot have {setting}."
                remedy = f'Write {setting[3:]}, or give it direction = "{BOTH}".'
                yield table.where(setting), f"{text} {remedy}"
        for leg, onward in self._written(piece).items():
            if onward and not self._beside(piece, onward, table.direction):
                text = f"{piece} runs {table.direction}, but leads to {onward}, which runs"
                far = self.tables[onward].direction
                remedy = "If it is meant to change here, as in a balloon loop or a triangle, write"
                text = f"{text} {far}. Track keeps its direction. {remedy}"
                yield table.where(leg), f"{text} changes_direction = true."

    def _two_way(self, piece: Place) -> Iterator[tuple[Origin, str]]:
        table, rears = self.tables[piece], self._rears(piece, BOTH)
        name, up_to = table.name, place_of(piece.post, table.up_to)
        for leg, onward in self._written(piece).items():
            if onward is None:
                continue
            runs = self._runs(onward, piece)
            if runs == UP and onward not in self._named_by[piece]:
                far = self.tables[onward].direction
                text = f"{leg} names the down end of {name}, but {onward} runs {far} and does not"
                remedy = "For its up end write up_to. If down trains are to run on there as up"
                remedy += " trains, write changes_direction = true."
                if far == DOWN:
                    remedy = "Remove changes_direction."
                yield table.where(leg), f"{text} lead there. {remedy}"
            elif onward in rears:
                text = f"{piece} and {onward} lead to each other. If their down ends meet, as in a"
                remedy = "balloon loop or a triangle, give one changes_direction = true."
                if piece < onward:
                    yield table.where(leg), f"{text} {remedy}"
                return
            elif table.points and onward.post != piece.post and runs != DOWN:
                text = f"Trains from {onward} would come straight onto the points in {name}."
                yield table.where(leg), f"{text} Put a stretch of {piece.post} between."
        if up_to and (rears or table.trailed_from or self._runs(up_to, piece) == DOWN):
            text = f"The up end of {name} cannot lead to {up_to}: up_to is for a plain joint with"
            text += " track that runs up only. Remove it."
            if not (rears or table.trailed_from or (piece, up_to) in self._changes):
                text += " If up trains are to run on there as down trains, write"
                text += " up_changes_direction = true."
            yield table.where("up_to"), text
        elif up_to and self.tables[up_to].direction == BOTH and (piece, up_to) not in self._changes:
            text = f"Two-way pieces are joined going down. Remove up_to, and give {up_to}"
            remedy = "If their up ends meet, write up_changes_direction = true."
            yield table.where("up_to"), f'{text} to = "{piece}". {remedy}'
        elif table.trailed_from:
            for rear in (rear for rear in rears if rear not in self._up_end(piece)):
                text = f"{rear} leads to {name}, but is no leg of its points. Name it here, and"
                yield table.where("trailed_from"), f"{text} keep both legs at {piece.post}."
            if len(set(table.trailed_from.values())) < len(table.trailed_from):
                text = f"An up train cannot tell the legs of {name} apart."
                yield table.where("trailed_from"), f"{text} Name one normal and one reversed."
        elif len(rears) > 1:
            text = f"{rears[0]} and {rears[1]} both lead to {name}, so an up train has two ways."
            yield table.origin, f"{text} Give it points and trailed_from."
        if table.up_end and (up_to or rears) and len(table.trailed_from) != 1:
            text = f"{name} leads up to {up_to or rears[0]}, so it has no end for a {table.up_end}."
            yield table.where("up_end"), f"{text} Remove one of the two."
