"""Layouts that are not safe although most ways of working them are."""

from copy import copy
from dataclasses import fields, is_dataclass
from random import Random

import pytest

from blocknet.apparatus.box import Box
from blocknet.apparatus.button import why_not_press
from blocknet.apparatus.field import STIFF_MA, SURE_MA
from blocknet.apparatus.inductor import Profile, is_missed, loop_ma
from blocknet.layout.duties import SIGHT_M, station_track
from blocknet.layout.load import from_sources, load_layout
from blocknet.verify.budget import Budget
from blocknet.verify.cones.cut import Cutter
from blocknet.verify.cones.shapes import shape
from blocknet.verify.cones.web import Web
from blocknet.verify.findings.script import first_failure
from blocknet.verify.models.speeds import bands
from blocknet.verify.searches.prover import Prover
from blocknet.verify.terms import Grain, Numbering, Transition
from blocknet.verify.verdict import verify
from blocknet.virtual.line import VirtualLine
from tests.verify.plain_search import pair, small


def fault(kind, at):
    return Transition("fault", *at.split("."), kind)


def accident_in(layout, *faults):
    verdict = verify(layout, faults, thorough=False)
    assert verdict.result == "accident", verdict.doubt
    assert first_failure(layout, verdict.accident.lines) is None
    return verdict.accident


def test_a_harmless_fault_does_not_answer_for_a_dangerous_one_on_a_like_circuit():
    faults = fault("cut", "Aadorp.heen-blok"), fault("crossed", "Heide.heen-blok")
    assert "Heide.heen-blok" in accident_in(load_layout("closed"), *faults).alarm.text


def changed(value):
    """Each way of changing one leaf of a value, with the leaf."""
    if isinstance(value, bool):
        yield value, not value
    elif isinstance(value, int | float | str):
        yield value, value + ("?" if isinstance(value, str) else 1)
    elif is_dataclass(value):
        for name in (field.name for field in fields(value) if field.init):
            for leaf, other in changed(getattr(value, name)):
                # Not `replace`: a box that names a part which it lacks cannot be built.
                object.__setattr__(twin := copy(value), name, other)
                yield leaf, twin
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from ((leaf, value | {key: other}) for leaf, other in changed(item))
            for leaf, other in changed(key):
                yield leaf, {other if k == key else k: v for k, v in value.items()}
    elif value is not None:
        make = getattr(value, "_make", tuple)
        for index, item in enumerate(value):
            for leaf, other in changed(item):
                yield leaf, make((*value[:index], other, *value[index + 1 :]))


@pytest.mark.parametrize(
    ("name", "post", "field"), [("siding", "P", "down-end"), ("station", "West", "down-end")]
)
def test_the_shape_of_a_cut_leaves_out_nothing_but_names(name, post, field):
    layout = load_layout(name)
    web = Web(layout, (fault("worn", f"{post}.{field}"),))
    cut = Cutter(web).cut(web.cone(c for c in web.everything if c.post == post), web.end_fields)
    declared = {"down", "up", *layout.posts}
    for each in layout.posts.values():
        box = each.box
        declared.update(each.track, box.fields, box.levers, box.button_locks, box.wires)
        declared.update(box.keys, box.key_locks)
    names = Numbering()
    key, tried = shape(cut, names), 0
    for leaf, other in changed(cut):
        others = Numbering()
        if shape(other, others) == key:  # only the one mention of a name may change unnoticed
            assert leaf in declared
            assert others.values != names.values
        tried += 1
    assert tried > 300


def test_the_bands_hold_all_that_a_fine_sweep_of_speeds_meets():
    random, several = Random(1), 0
    for _ in range(40):
        profile = Profile(
            "any",
            random.choice([12.0, 18.0]),
            (3,),
            volts=10 ** random.uniform(0.8, 2.5),
            miss_above=random.choice([1, 2, 5, 100]),
            volts_rise=random.choice([0, 0.3, 0.8, 1, 1.5, 2]),
            miss_together=random.random() < 0.3,
        )
        loop = (False,) * random.randint(2, 4), random.choice([0, 20, 500, 5000])

        def level(hz, profile=profile, loop=loop):
            return sum(loop_ma(profile, hz, *loop) >= ma for ma in (SURE_MA, STIFF_MA))

        swept = {
            (level(hz), missed and not profile.miss_together)
            for hz in (0.1 * 2000 ** (n / 120) for n in range(121))
            for missed in (False, is_missed(profile, hz, 0))
            if level(hz)
        }
        found = bands(
            profile, lambda hz, p=profile, w=loop: loop_ma(p, hz, *w), (SURE_MA, STIFF_MA)
        )
        assert swept <= {(level(speed.hz), speed.missed) for speed in found}
        assert all(0.1 <= speed.hz <= 200 for speed in found)
        several += len(found) > 2
    assert several > 5


@pytest.mark.parametrize(
    ("settings", "faults"),
    [
        # Strong enough only just above the speed at which the sender begins to miss beats.
        ('profile = "dutch"\nmiss_together = false\nvolts_rise = 0\nvolts = 45', ()),
        ('profile = "dutch"\nmiss_together = false\nvolts_rise = 0\nvolts = 35.5', ()),
        # Strong enough only for a racing crank, few of whose cycles are followed.
        ("volts_rise = 2\nvolts = 3\nmiss_above = 1", (fault("stiff", "L.f"),)),
        # Weak enough for the stiff field only at the very slowest.
        ("volts_rise = 0.5\nvolts = 190\nline_ohm = 20", (fault("stiff", "L.f"),)),
    ],
)
def test_an_accident_in_a_narrow_band_of_speed_is_found(settings, faults):
    assert accident_in(pair(settings), *faults).alarm.kind == "both-free"


def test_a_stiff_third_field_is_starved_by_a_slow_crank():
    layout = small(
        volts=("posts =", "volts = 200\nposts ="),
        third=("[fields.start]", '[fields.third]\nfollows = ["start"]\n[fields.start]'),
    )
    web = Web(layout, (fault("stiff", "Ås.third"),))
    sites = Cutter(web).cut(web.cone(web.ends("Ås", "start"))).sites
    assert "third" in sites[0].box.fields
    assert all(site.has_stiff_loop for site in sites)


def open_line(*lengths_m, marked=""):
    """A signal at A, and then nothing but track: one stretch at A, and the others at B."""
    first, *rest = (f'direction = "down", length_m = {m}{marked}' for m in lengths_m)
    ways = [*(f', to = "s{n}"' for n in range(1, len(rest))), ""]
    return from_sources(
        "open",
        {
            "layout.toml": 'posts = ["A", "B"]',
            "A.toml": 'levers.go.kind = "signal"\n'
            'track.yard = { direction = "down", length_m = 5000, entry = true, signal = "go", '
            f'to = "out" }}\ntrack.out = {{ {first}, to = "B.s0" }}',
            "B.toml": "\n".join(f"track.s{n} = {{ {s}{ways[n]} }}" for n, s in enumerate(rest)),
        },
    )


@pytest.mark.parametrize(
    ("lengths_m", "marked"),
    [
        ((3000, 3000, 500), ""),
        ((3000, 3000, 500), ', track = "1"'),
        ((500, 500, 500, 500), ', track = "1"'),
        ((100, 500), ""),
    ],
)
def test_open_line_is_not_excused_as_station_track(lengths_m, marked):
    assert accident_in(open_line(*lengths_m, marked=marked)).alarm.kind == "collision"


def test_station_track_ends_where_the_sight_from_its_signal_does():
    def excused(last_m):
        return set(map(str, station_track(open_line(500, last_m, marked=', track = "1"'))))

    assert excused(SIGHT_M - 500) == {"A.yard", "A.out", "B.s0"}
    assert excused(SIGHT_M - 499) == {"A.yard", "A.out"}


def test_no_train_is_put_on_where_a_way_is_open_in_the_model_or_on_the_line():
    layout = open_line(3000, 500, 3000)
    sources = dict(layout.sources)
    sources["B.toml"] = (
        'levers.on.kind = "signal"\n'
        'track.s0 = { direction = "down", length_m = 500, entry = true, signal = "on", '
        'to = "s1" }\n'
        'track.s1 = { direction = "down", length_m = 500 }'
    )
    layout = from_sources("fed", sources)
    web, line = Web(layout), VirtualLine(layout)
    model = Prover(web, Budget()).model(web.everything, Grain.WHOLE)
    appear = Transition("appear", "B", "s0")
    assert list(model.follow(model.start, appear))
    ((_, pulled, _),) = model.follow(model.start, Transition("pull", "A", "go", amount=100))
    assert not list(model.follow(pulled, appear))
    line.command("A", "pull go")
    line.run_for(5000)
    line.command("B", "train 2 down")
    line.run_for(5000)
    assert line.posts["B"].territory.booked


def test_a_switched_out_button_is_held_under_every_name_that_the_search_does_not_try():
    sources = dict(load_layout("siding").sources)
    sources["P.toml"] += '\n[fields.extra]\nkind = "blind"\nbutton_with = ["down-start"]\n'
    box = Box(from_sources("extra", sources).posts["P"].box)
    (lock,) = box.spec.wiring.contact_boxes
    box.put(lock.key, lock.name)
    assert why_not_press(box, "extra").rule == "K4"


def test_a_first_axle_rail_does_not_excuse_a_train_that_has_yet_to_reach_it():
    layout = small(
        rail=('signal = "in", to', 'signal = "in", releases = ["end-lock"], axle = "first", to'),
        old=(', releases = ["end-lock"] }', " }"),
        lock=('{ field = "end" }', '{ field = "end", at_rest = "released" }'),
    )
    assert accident_in(layout).alarm.kind == "two-trains"


@pytest.mark.parametrize("shield", ["cut", "sticking"])
@pytest.mark.parametrize("step", [1, -1])
def test_a_fault_that_may_come_later_does_not_shield_a_field_from_a_crossed_wire(shield, step):
    layout = load_layout("line")
    at = "A.down-start" if shield == "cut" else "P.down-end"
    faults = (fault(shield, at), fault("crossed", "P.down-end"))[::step]
    verdict = verify(layout, faults, thorough=False)
    assert (verdict.result, verdict.accident.alarm.kind) == ("accident", "both-free")
    assert first_failure(layout, verdict.accident.lines) is None
