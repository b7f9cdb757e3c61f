"""A number for each person."""

from ..._base.hypotheses.scales import MEAN_DIFFERENCE
from ..._base.wording import PEOPLE
from ..endpoint import Endpoint, Option
from ..units import OF_PEOPLE
from .comparison import NumericComparison
from .outcome import Numeric
from .reading import NumericLayout
from .words import words

NUMBER = Endpoint(
    outcome_type=Numeric,
    title="a number for each person",
    options=(
        Option("column", "the column of the numbers", flag="numeric"),
        Option("covariates", "columns that were known before randomisation", ("COL...",)),
        Option(
            "bounds",
            "cut the numbers to these, for an interval that is exact for the means",
            ("LOW", "HIGH"),
        ),
    ),
    scales=(MEAN_DIFFERENCE,),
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
    ),
    correction="whose test of a number could reject too often",
)
