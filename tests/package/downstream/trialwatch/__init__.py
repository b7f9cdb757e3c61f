"""A package that depends on safestrat, as others will."""

from typing import assert_type

import safestrat as ss


def watch(ya: list[int], yb: list[int]) -> tuple[bool, float]:
    blocks = ss.Blocks(ya, yb, "north")
    test = ss.SafeTest(["north"], combiner=ss.Switch(at=range(2, 9))).update(blocks[:50])
    assert_type(test, ss.SafeTest)
    assert_type(test.rejected_at, int | None)
    assert_type(ss.MeanCS({"north": 1}).update(blocks).interval, ss.Interval)
    assert_type(ss.simulate(test, ss.Scenario(0.1, [0.5]), 9, trials=4).power(), ss.Estimate)
    return test.rejected, ss.analyze(blocks).intervals["north"].low
