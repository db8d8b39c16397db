"""What an incident makes of a train."""

from blocknet.railway.running import Running, Track
from blocknet.railway.track import Stretch
from blocknet.railway.train import SETTING_BACK_MS, Train


def after(train: Train, incident: str) -> Train:
    """A mishap is only marked here; it takes effect as the train runs on."""
    if incident == "loses lamp":
        return train._replace(lamp=False)
    if train.mishap == "wrecked" or (incident == "divides" and train.part_of):
        return train
    return train._replace(mishap="" if incident == "goes on" else incident)


def divided(track: Track, running: Running) -> tuple[Running, Running] | None:
    """Front and rear, once the whole train is within a block section's last stretch."""
    spans = running.spans(track)
    if len(spans) != 1 or not track[next(iter(spans))].section:
        return None
    train, half_m = running.train, running.train.length_m / 2
    front = train._replace(length_m=half_m, lamp=False, mishap="")
    rear = Train(f"{train.number}-rear", train.direction, half_m, lamp=train.lamp)
    rear = rear._replace(mishap="stalls", part_of=train.number)
    return running._replace(train=front), Running(rear, running.path, running.head_m - half_m - 1)


def set_back(track: Track, running: Running, step_s: float) -> tuple[Running, Stretch | None]:
    """One step in reverse, and the stretch whose signal the head has come back behind, if any.

    There it stops, or else with its tail where the post's track begins.
    """
    ends = list(running.ends_m(track))
    limit_m = min(running.head_m, running.train.length_m)
    head_m = max(limit_m, running.head_m - SETTING_BACK_MS * step_s)
    signals = (s for s, end_m in ends if s.signal and head_m <= end_m < running.head_m)
    regained = next(signals, None)
    done = regained or head_m == limit_m
    train = running.train._replace(speed_ms=0.0, mishap="" if done else "sets back")
    path = tuple(s.name for s, end_m in ends if end_m - s.length_m < head_m) or running.path[:1]
    overhangs = head_m > ends[-1][1]
    onward = running.onward if overhangs else None
    return Running(train, path, head_m, "", overhangs, onward).drawn_back(track), regained
