from blocknet.verify.budget import Budget


def spend(budget, states):
    for _ in range(states):
        budget.spend()


def test_a_limit_within_a_limit_ends_its_own_block_and_the_outer_one_ends_both():
    budget, seen = Budget(), []
    with budget.at_most(25):
        while True:
            with budget.at_most(10):
                spend(budget, 100)
            seen.append(budget.states)
    spend(budget, 100)
    assert (seen, budget.states) == ([11, 22], 126)
