import pytest

from blocknet.errors import BadInput
from blocknet.net.faults import Faults, Impairment, parse_faults


def arrivals(text, seed=0, frames=2000):
    way = Impairment(seed, "L", "R", parse_faults(text))
    return [way.arrivals_ms(10.0 * number) for number in range(frames)]


def test_faults_are_read_in_any_order_and_case():
    assert parse_faults("LOSS 10 % Delay 1.5s") == Faults(delay_ms=1500, loss=0.1)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("dealy 3ms", "Did you mean delay?"),
        ("delay 300", "300ms"),
        ("loss 120%", "out of range"),
        ("delay", "needs"),
        ("down", "in a scenario"),
        ("delay 1s down", "its own line"),
    ],
)
def test_bad_faults_are_refused_with_the_remedy(text, said):
    with pytest.raises(BadInput, match=said):
        parse_faults(text)


def test_delay_is_exact():
    assert arrivals("delay 300ms", frames=2) == [[300.0], [310.0]]


def test_jitter_stays_in_bounds_and_keeps_the_order():
    times = [copies[0] for copies in arrivals("delay 200ms jitter 150ms")]
    assert times == sorted(times)
    delays = [time - 10 * number for number, time in enumerate(times)]
    assert 50 <= min(delays) < max(delays) <= 350


@pytest.mark.parametrize(("text", "copies"), [("loss 10%", 0), ("duplicate 10%", 2)])
def test_about_the_stated_share_is_lost_or_doubled(text, copies):
    assert 160 < sum(len(frame) == copies for frame in arrivals(text)) < 240


def test_reorder_lets_frames_pass():
    times = [copies[0] for copies in arrivals("reorder 10%")]
    assert times != sorted(times)


def test_the_seed_decides():
    text = "jitter 50ms loss 5% duplicate 5% reorder 5%"
    assert arrivals(text, 1) == arrivals(text, 1) != arrivals(text, 2)
