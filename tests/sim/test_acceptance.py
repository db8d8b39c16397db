import pytest

from blocknet.files import shipped
from tests.playing import BAD_NETWORK, play

ACCEPTANCE = sorted((shipped("scenarios") / "acceptance").glob("*.scenario"))


@pytest.mark.parametrize("path", ACCEPTANCE, ids=lambda path: path.stem)
@pytest.mark.parametrize(("net", "seed"), [("", 0), *((BAD_NETWORK, seed) for seed in range(3))])
def test_acceptance_scenario_passes_on_the_virtual_clock(path, net, seed):
    assert play(path.read_text(), net, seed).alarms == []
