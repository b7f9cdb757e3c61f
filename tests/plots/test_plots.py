import io
import math

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

import safestrat as ss
from support.samples import PROCEDURES, draw

matplotlib.use("agg")


@pytest.fixture
def ax():
    return Figure().subplots()


def svg_of(figure):
    content = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        figure.savefig(content, format="svg")
    return content.getvalue()


def test_a_million_blocks_are_thinned_but_keep_their_peak(ax):
    test = ss.SafeTest().update(draw(0, 10**6, 0.3, 0.3))
    assert ss.plot.evidence(test, ax) is ax
    curve, *_, threshold = ax.get_lines()
    assert len(curve.get_ydata()) < 5000
    assert max(curve.get_ydata()) == pytest.approx(-math.log10(test.p_value))
    assert threshold.get_ydata()[0] == pytest.approx(math.log10(20))


@pytest.mark.parametrize("name", ["cmh", "min", "max", "mean"])
def test_a_band_ends_at_the_interval(ax, name):
    sequence = PROCEDURES[name]().update(draw(0, 200))
    assert ss.plot.bands(sequence, ax) is ax
    assert [line.get_ydata()[-1] for line in ax.get_lines()[:2]] == list(sequence.interval)


def test_the_forest_has_every_stratum_and_the_summaries(ax):
    report = ss.analyze(draw(0, 2000, [0.3] * 36, [0.4] * 36), dict.fromkeys(range(36), 1))
    names = [label.get_text() for label in ss.plot.forest(report, ax).get_yticklabels()]
    assert names == [*map(str, range(36)), "Minimum", "Maximum", "Mean", "Overall"]


def test_power_curves(ax):
    simulation = ss.simulate(ss.SafeTest(), ss.Scenario(0.2, 0.5), 80, trials=50)
    (curve,) = ss.plot.power({"default": simulation}, ax).get_lines()
    assert curve.get_xydata()[-1].tolist() == [80, simulation.power().value]


def test_labels_stay_text():
    labels = ["$5 to $10", r"$\frac{$", "_hidden"]
    svg = svg_of(ss.plot.summary(ss.analyze(ss.Blocks([0] * 9, [1] * 9, labels * 3))))
    for label in labels:
        assert svg.count(f"{label}</text>") == 2


@pytest.mark.parametrize(
    "blocks",
    [
        ss.Blocks([], []),
        ss.Blocks([0] * 300 + [1] * 900, [1] * 300 + [0] * 900),
        ss.Blocks(np.zeros(9), [10**6] * 9, na=10**6, nb=10**6),
    ],
)
@pytest.mark.parametrize("options", [{}, {"effect": "risk_ratio"}, {"test": "conditional"}])
def test_degenerate_data_still_draw(blocks, options):
    assert "e-value" in svg_of(ss.plot.summary(ss.analyze(blocks, **options)))


def test_new_axes_are_made_if_none_are_given():
    assert ss.plot.evidence(ss.SafeTest()).get_ylabel() == "e-value"
