import pytest

import safestrat as ss


def test_agrees_with_safestats():
    plan = ss.design(0.2, 0.8, crosstalk="none")
    assert plan.blocks == pytest.approx(233, abs=3 * plan.blocks_error)
    assert 0.3 < plan.scenario.control_rate[0] < 0.5
    assert "the worst case for control rates from 0.1 to 0.7" in str(plan)


@pytest.mark.parametrize(
    ("size", "options"),
    [
        (0.3, {}),
        (-0.3, {"alternative": "less", "nb": 2, "control_range": (0.5, 0.7)}),
        (
            3,
            {
                "effect": "odds_ratio",
                "control_rate": {"x": 0.2, "y": 0.5},
                "shares": {"y": 1, "x": 3},
                "restricted": True,
            },
        ),
        (
            2,
            {
                "effect": "risk_ratio",
                "control_rate": 0.2,
                "n_strata": 4,
                "combiner": ss.PseudoBayes(),
            },
        ),
        (0.05, {"null": -0.2, "alternative": "greater", "control_rate": 0.7}),
    ],
    ids=str,
)
def test_any_two_give_the_third(size, options):
    options = {**options, "trials": 400}
    plan = ss.design(size, 0.8, **options)
    assert ss.design(size, blocks=plan.blocks, **options).power.value >= 0.8
    assert ss.design(size, blocks=plan.blocks - 1, **options).power.value < 0.8
    assert ss.design(power=0.8, blocks=plan.blocks, **options).effect_size == pytest.approx(
        size, rel=0.05, abs=0.01
    )
    assert plan.expected_blocks.value < plan.blocks


def test_the_plan_holds_in_fresh_trials():
    plan = ss.design(0.25, 0.9, control_rate=[0.1, 0.4], na=2, alpha=0.01)
    value, error = ss.simulate(ss.SafeTest(alpha=0.01), plan.scenario, plan.blocks, rng=1).power()
    assert value == pytest.approx(0.9, abs=4 * error)
    assert plan.outcomes == 3 * plan.blocks


def test_a_restriction_saves_blocks():
    assert (
        ss.design(0.3, 0.8, restricted=True, trials=200).blocks
        < ss.design(0.3, 0.8, crosstalk="none", trials=200).blocks
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"effect_size": 0.2}, "exactly two"),
        ({"effect_size": 0, "power": 0.8}, "cannot be reached"),
        ({"effect_size": 0.2, "power": 0.8, "alternative": "less"}, "cannot be reached"),
        (
            {"effect_size": 0.2, "power": 0.8, "max_blocks": 100},
            "cannot be reached within 100 blocks",
        ),
        (
            {
                "effect_size": 0.2,
                "power": 0.8,
                "crosstalk": ss.KnownDifference(-0.2),
                "max_blocks": 3000,
                "trials": 50,
            },
            "cannot be reached",
        ),
        ({"power": 0.8, "blocks": 2}, "by any effect"),
        (
            {"effect_size": 0.2, "power": 0.8, "control_rate": 0.9},
            "needs control rates from 0 to 0.8",
        ),
        ({"effect_size": 0.2, "power": 0.99999}, "more trials"),
    ],
)
def test_what_cannot_be_done_says_so(arguments, message):
    with pytest.raises(ValueError, match=message):
        ss.design(**arguments)


def test_a_margin_wider_than_the_control_rate():
    options = {"null": -0.1, "alternative": "greater", "control_rate": 0.05, "trials": 200}
    assert 0 < ss.design(power=0.8, blocks=500, **options).effect_size + 0.05 < 0.05
