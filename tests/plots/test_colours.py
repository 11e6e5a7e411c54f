"""A colour has one meaning."""

import pytest
from matplotlib.colors import to_hex

import isru
from isru.plots import COLOURS


@pytest.mark.parametrize("example", ["staged", pytest.param("mars", marks=pytest.mark.slow)])
def test_no_two_things_in_a_timeline_share_a_colour(example):
    _, loads, burns = isru.plots.timeline(isru.solve(isru.example(example))).axes
    used = [to_hex(patch.get_facecolor()) for axes in (loads, burns) for patch in axes.get_legend().get_patches()]
    assert len(set(used)) == len(used) > 8
    assert not {COLOURS["concentrated"], COLOURS["distributed"]} & set(used)
