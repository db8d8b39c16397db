"""Blocking a section, and freeing it by the block or by hand."""

from blocknet.assessment.duties.duty import Book, Duty, Judged, name_trains
from blocknet.assessment.hindsight import PostPart
from blocknet.post import telephone
from blocknet.post.commands import Command
from blocknet.post.events import Event, FieldChanged


class BlockingBack(Duty):
    def __init__(self, book: Book) -> None:
        super().__init__(book)
        self._judged = Judged()

    def event(self, event: Event) -> None:
        self._judged.see(event)

    def command(self, event: Event, command: Command) -> None:
        swung = self._swung(event.post, command)
        for field in swung or self.cranked(event.post, command):
            section = self.line.end_fields.get(field)
            found = self.book.why_not_clear(section) if section else None
            if found and not self._frees_nothing(field):
                rule, what = found
                if self._judged.is_new(field, what):
                    done = "Swung the crank, and so fed" if swung else "Blocked back with"
                    self.breach(event, rule, f"{done} {field.name} {what}", field.name)

    def _swung(self, post: str, command: Command) -> list[PostPart]:
        """A bell that is rung to and fro sends block current along these fields' wires (X11)."""
        wires = self.posts[post].box.wires.values() if command.to_and_fro else ()
        return [PostPart(post, wire.field) for wire in wires if wire.peer == command.item]

    def _frees_nothing(self, field: PostPart) -> bool:
        """A stroke may be finished whose first part has freed the post in rear already."""
        line = self.line
        starts = (s for s, ends in line.start_fields.items() if ends == line.end_fields[field])
        return line.words[field] == "half" and all(line.words[s] != "blocked" for s in starts)


class BlockingForward(Duty):
    def event(self, event: Event) -> None:
        fact, line = event.fact, self.line
        if not (isinstance(fact, FieldChanged) and fact.word == "blocked"):
            return
        field = PostPart(event.post, fact.field)
        section = line.start_fields.get(field)
        if section and line.awaits_no_train(section) and self._is_free_choice(field):
            what = (
                f"Blocked {field.name} with no train sent into the section, "
                f"so that {section.post} had none to block back for"
            )
            self.breach(event, "no-train", what, field.name)

    def _is_free_choice(self, field: PostPart) -> bool:
        """Not a freeing that is given back, a fitter's trial, or the other half of a button."""
        spec = self.posts[field.post].box.fields[field.name]
        return not (
            spec.blocked_at_rest
            or any(part.post == field.post for part in self.book.open_seals)
            or any(PostPart(field.post, name) in self.line.end_fields for name in spec.button)
        )


class HandWorking(Duty):
    def command(self, event: Event, command: Command) -> None:
        part = PostPart(event.post, command.item)
        match command.verb:
            case "unseal" if part not in self.book.open_seals:
                what = f"Broke the seal of {part.name} and left it broken"
                self.book.open_seals[part] = self.neglect(event, "reseal", what, part.name)
                self._needs_word(event, part)
            case "reseal":
                self.book.open_seals.pop(part, None)
            case "rock" | "release" | "battery" if inside := self._protected(part):
                done = {"rock": "Rocked", "release": "Released"}.get(command.verb, "Worked")
                what = f"{done} {part.name} by hand while it protected {name_trains(inside)}"
                self.breach(event, "hand-working", what, part.name)

    def finish(self, end_ms: float) -> None:
        self.book.breaches += self.book.open_seals.values()

    def _protected(self, part: PostPart) -> list[str]:
        """The trains that rely on this part staying as it is."""
        line, post = self.line, self.posts[part.post]
        if section := line.start_fields.get(part):
            return [] if line.words[part] == "pressed" else sorted(line.before[section])
        for signal, stretch in line.signals.items():
            rail = post.track.get(stretch.to.stretch) if stretch.to else None
            if signal.post == part.post and rail and part.name in rail.releases:
                is_lock = part.name in post.box.button_locks
                trains = line.before[signal]
                if inside := sorted(
                    n
                    for n in trains
                    if is_lock or line.travel[signal] or line.passing.get(n) == signal
                ):
                    return inside
        return []

    def _needs_word(self, event: Event, part: PostPart) -> None:
        post = self.posts[part.post]
        if not post.track:
            return  # it is the office, or a bench
        offices = [name for name in post.neighbours if not self.posts[name].track]
        on_line = part in self.line.start_fields or part in self.line.end_fields
        in_station = part.name in post.box.fields and not on_line
        lock = post.box.button_locks.get(part.name)
        field = lock.field if lock else part.name
        partners = [wire.peer for wire in post.box.wires.values() if wire.field == field]
        callers = (
            offices if offices and in_station else [*dict.fromkeys(partners or post.neighbours)]
        )
        if callers and not any(
            self.book.word(event, caller, lambda call: telephone.gives_leave(call.words))
            for caller in callers
        ):
            what = f"Broke the seal of {part.name} with no word from {' or '.join(callers)}"
            self.breach(event, "word-first", what, part.name)
