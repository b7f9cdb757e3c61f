"""Means, estimates, and any numbers whose trial has asked for the normal approximation."""

from dataclasses import replace

from ..._base.hypotheses.scales import DIFFERENCE, MEAN_DIFFERENCE, MEAN_RATIO, PLAIN_RATIO
from ..._base.wording import PEOPLE
from ..endpoint import Endpoint, Option
from ..units import OF_LOOKS, OF_PEOPLE
from .comparison import EstimateComparison, MeansComparison
from .outcome import Estimated, Means
from .reading import EstimatedLayout, MeansLayout
from .words import words

MEANS = Endpoint(
    outcome_type=Means,
    title="rows of means",
    options=(
        Option("mean", "the column of the means; --total is that of their people"),
        Option("sd", "that of their standard deviations"),
        Option("variance", "or of their variances"),
    ),
    scales=(MEAN_DIFFERENCE, MEAN_RATIO),
    unit=OF_PEOPLE,
    tallies=(None, PEOPLE),
    layout=MeansLayout,
    comparison=MeansComparison,
    words=words,
    model_name="numeric.model.NumericModel",
    is_approximate=True,
)
ESTIMATED = replace(
    MEANS,
    outcome_type=Estimated,
    title="an estimate for each look",
    options=(
        Option("estimate", "the column of the estimates, from a model of your own"),
        Option("error", "that of their standard errors"),
        Option("scale", "difference (default) or log_ratio", ("NAME",)),
    ),
    scales=(DIFFERENCE,),
    unit=OF_LOOKS,
    layout=EstimatedLayout,
    comparison=EstimateComparison,
)
OF_A_LOG_RATIO = replace(ESTIMATED, scales=(PLAIN_RATIO,))


def approximated(kind: Endpoint) -> Endpoint:
    """Numbers are read as they were, and tested as means are."""
    return replace(
        kind, comparison=MeansComparison, words=words, is_approximate=True, correction=None
    )
