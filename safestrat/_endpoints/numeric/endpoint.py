"""A number for each person, a ratio, and the totals of any outcome over clusters."""

from dataclasses import replace

from ..._base.hypotheses.scales import MEAN_DIFFERENCE, MEAN_RATIO
from ..._base.wording import PEOPLE
from ..endpoint import Endpoint, Option
from ..units import OF_CLUSTERS, OF_PEOPLE
from .comparison import NumericComparison
from .layout import NumericLayout
from .outcome import Numeric, Ratio
from .totals import unit_totals
from .words import words

_COVARIATES = Option("covariates", "columns that were known before randomisation", ("COL...",))

NUMBER = Endpoint(
    outcome_type=Numeric,
    title="a number for each person",
    options=(
        Option("column", "the column of the numbers", flag="numeric"),
        _COVARIATES,
        Option(
            "bounds",
            "cut the numbers to these, for an interval that is exact for the means",
            ("LOW", "HIGH"),
        ),
    ),
    scales=(MEAN_DIFFERENCE, MEAN_RATIO),
    scales_of_totals=(MEAN_DIFFERENCE, MEAN_RATIO),
    unit=OF_PEOPLE,
    tallies=(None, PEOPLE),
    layout=NumericLayout,
    comparison=NumericComparison,
    words=words,
    model_name="numeric.model.NumericModel",
    design_options=(
        Option("sd", "the outcome's standard deviation", ("X",)),
        Option("pilot", "or earlier values of it, whose shape is then kept", ("FILE", "COL")),
        Option("variance_explained", "the share that covariates will remove", ("SHARE",)),
        Option("bounds", "those of the outcome, with a pilot", ("LOW", "HIGH")),
        Option("mean", "for a ratio of means, that of the control beside the deviation", ("X",)),
        Option("cluster_size", "plans clusters of this many people, or of these sizes", ("N...",)),
        Option("icc", "the intraclass correlation within clusters", ("R",)),
    ),
    correction="whose test of a number could reject too often",
)


RATIO = replace(
    NUMBER,
    outcome_type=Ratio,
    title="a ratio of two sums",
    options=(
        Option("numerator", "the column above the line, such as orders", flag="ratio"),
        Option("per", "the column below it, such as sessions"),
        _COVARIATES,
    ),
    scales=(MEAN_RATIO, MEAN_DIFFERENCE),
    scales_of_totals=(MEAN_RATIO, MEAN_DIFFERENCE),
    design_options=(),
)


def of_totals(kind: Endpoint, *, in_clusters: bool) -> Endpoint:
    """A kind whose rows are summed. They are read as its own, and bet on as numbers."""
    if not kind.scales_of_totals:
        option = "the option 'cluster'" if in_clusters else "a sum for the option 'repeats'"
        raise ValueError(
            f"{option} does not go with {kind.title}, whose rows cannot be added up. "
            "Those of yes or no, of counted events, of numbers and of ratios can"
        )
    unit = OF_CLUSTERS if in_clusters else OF_PEOPLE
    return replace(
        NUMBER,
        layout=kind.layout,
        gather=unit_totals,
        scales=kind.scales_of_totals,
        unit=unit,
        tallies=(None, unit.members),
        design_options=(*kind.design_options, *NUMBER.design_options),
    )
