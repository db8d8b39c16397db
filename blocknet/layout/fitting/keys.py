"""Keys: each fits one lock, and its mark says what kind of lock that is (K6)."""

from collections.abc import Iterator

from blocknet.apparatus.keys import letter_of
from blocknet.layout.build import groups
from blocknet.layout.fitting.finding import Finding
from blocknet.layout.model import Layout
from blocknet.layout.reading import Draft
from blocknet.layout.schema import KeyLockTable, PostFile
from blocknet.text import fold


def findings(file: PostFile) -> Iterator[Finding]:
    fitted = {lock.key for lock in file.key_locks.values()}
    for key in file.keys.values():
        if key.name not in fitted:
            yield Finding(key.origin, "K6", f"Key {key.name} fits no lock. Give it one.")
    for lock in file.key_locks.values():
        place, letters = _proper_letters(file, lock)
        if letter_of(lock.key) not in letters:
            marked = f"starts with {' or '.join(letters)}" if letters[0] else "has no letter"
            text = f"{lock.name} is {place}, so the mark of its key {marked}. Rename {lock.key}."
            yield Finding(file.keys[lock.key].origin, "K6", text)


def _proper_letters(file: PostFile, lock: KeyLockTable) -> tuple[str, tuple[str, ...]]:
    kinds = {file.levers[lever].kind for lever in lock.opens}
    if lock.field:
        return "in the block box", ("B",)
    if lock.contacts or lock.relay or lock.through or lock.releases:
        return "a contact box", ("B",)
    if "bridge" in kinds:
        return "a bridge lock", ("Br",)
    if kinds - {"hand"}:
        return "on the lever frame or a wire run", ("H", "T")
    if kinds:
        return "on the ground", ("", "Br")
    boxes = (box for box in file.key_locks.values() if len(box.needs) > 1)
    if any(box is lock or lock.name in box.needs for box in boxes):
        return "in a key box", ("K",)
    return "part of a chain", ("", "K", "H", "T", "Br")


def swappable(draft: Draft, layout: Layout) -> Iterator[Finding]:
    """Keys are carried about a station, which is all the posts that station block joins."""
    stations = groups(
        {
            name: [wire.peer for wire in post.box.wires.values() if not wire.line_block]
            for name, post in layout.posts.items()
        }
    )
    locks: dict[tuple[str, str], str] = {}
    for post in draft.posts.values():
        for lock in post.key_locks.values():
            own, mark = f"{post.name}.{lock.name}", fold(lock.key).replace(".", "")
            if (first := locks.setdefault((stations[post.name][0], mark), own)) != own:
                text = (
                    f"The keys of {first} and {own} could be swapped: both are marked {lock.key}. "
                    "Give each lock a key of its own."
                )
                yield Finding(lock.where("key"), "K6", text)
