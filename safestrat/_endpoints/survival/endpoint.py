"""A time to an event."""

from ..._base.hypotheses.scales import HAZARD_RATIO
from ..._base.wording import EVENTS, Unit
from ..endpoint import Endpoint, Option
from ..units import OF_EVENTS
from .comparison import SurvivalComparison
from .outcome import TimeToEvent
from .reading import SurvivalLayout
from .words import words

# R's Surv arrives as two columns.
_OF_A_SURV = 'if (is.null(censored) && !is.null(duration)) paste0(duration, ".status")'

TIME_TO_EVENT = Endpoint(
    outcome_type=TimeToEvent,
    title="a time to an event",
    options=(
        Option("duration", "the time from entry to the event or to censoring"),
        Option("event", "the column that marks events; --success may name them", in_r=_OF_A_SURV),
        Option("censored", "or one that is positive if censored, as CDISC's CNSR"),
        Option("end", "instead of --duration, the date at which it ends"),
        Option("unit", "seconds, minutes, hours, days (default), weeks, months, years", ("NAME",)),
    ),
    scales=(HAZARD_RATIO,),
    on_a_new_plan="The plan was changed. That is exact unless another outcome had a say in it: "
    "progression, for one, foretells the deaths that are still to come.",
    margins_of_bets_only=(HAZARD_RATIO,),
    unit=OF_EVENTS,
    tallies=(EVENTS, Unit("new entrant", "new entrants")),
    layout=SurvivalLayout,
    comparison=SurvivalComparison,
    words=words,
    model_name="survival.model.SurvivalModel",
    design_options=(
        Option("control_median", "the control group's median time to the event", ("T",)),
        Option("accrual", "how long people enter for, in the same unit", ("T",)),
        Option("follow_up", "how long after the last entry, by default one median", ("T",)),
        Option("ramp_up", "how long the rate of entry takes to rise from 0 to its full", ("T",)),
        Option("people", "how many will enter, if that is fixed; it sets the follow-up", ("N",)),
        Option("dropout", "the share of people who leave in each unit of time", ("SHARE",)),
    ),
)
