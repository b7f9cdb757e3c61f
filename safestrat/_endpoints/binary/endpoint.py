"""A yes/no outcome, in any of its layouts."""

from ..._base.hypotheses.scales import ODDS_RATIO, RISK_DIFFERENCE, RISK_RATIO
from ..._base.wording import Unit
from ..endpoint import Endpoint, Option
from ..units import OF_PEOPLE
from .comparison import BinaryComparison
from .layout import YesNoLayout
from .words import words

YES_OR_NO = Endpoint(
    # The name of its column describes it.
    outcome_type=str | int | None,
    title="yes or no",
    options=(),
    scales=(ODDS_RATIO, RISK_DIFFERENCE, RISK_RATIO),
    scales_of_totals=(RISK_DIFFERENCE, RISK_RATIO),
    unit=OF_PEOPLE,
    tallies=(Unit("success", "successes"), Unit("failure", "failures")),
    layout=YesNoLayout,
    comparison=BinaryComparison,
    words=words,
    model_name="binary.model.BinaryModel",
    design_options=(
        Option("control_rate", "each stratum's, or by default the worst case", ("RATE...",)),
        Option("control_range", "where to look for the worst case", ("LOW", "HIGH")),
    ),
    margins_of_bets_only=(RISK_DIFFERENCE, RISK_RATIO),
    keeps_bets=True,
    waits_without_a_plan=False,
    # If failures are known later than successes, each stratum that stops at its own first blank
    # ends in a run of successes. Only this test is blind to that.
    strata_wait_alone_for=("odds_ratio", 1),
)
