"""The hint follows the clock at a post where nothing happens."""

from tests.ui.screens import SMALL, Sitting


async def test_it_fetches_a_train_from_the_siding_when_its_time_has_come():
    sitting = Sitting("siding", "B")
    async with sitting.app.run_test(size=SMALL):
        await sitting.steps("auto all; train 1 down at A shunt B until 08:20; wait 18m; manual B")
        assert sitting.screen.text and "stays in the siding until 08:20" in sitting.screen.view.hint
        await sitting.steps("wait 3m")
        assert sitting.screen.text and "to shunt train 1 to down-in" in sitting.screen.view.hint
