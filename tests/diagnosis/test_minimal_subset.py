from hypothesis import given
from hypothesis import strategies as st

from isru.diagnosis.minimal_subset import minimal_subset


@given(st.lists(st.frozensets(st.integers(0, 11), min_size=1), min_size=1, max_size=4))
def test_the_subset_suffices_and_nothing_in_it_is_spare(sufficient_sets):
    def suffices(chosen):
        return any(needed <= set(chosen) for needed in sufficient_sets)

    found = minimal_subset(list(range(12)), suffices)
    assert suffices(found)
    assert not any(suffices([other for other in found if other != one]) for one in found)


def test_one_culprit_among_many_takes_few_trials():
    trials = []
    assert minimal_subset(list(range(1024)), lambda chosen: trials.append(chosen) or 700 in chosen) == [700]
    assert len(trials) <= 20
