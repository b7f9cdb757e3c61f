"""Counted events."""

from ..._base.hypotheses.scales import RATE_RATIO
from ..._base.wording import EVENTS
from ..endpoint import Endpoint, Option
from ..units import OF_EVENTS
from .comparison import RatesComparison
from .outcome import Events
from .reading import RatesLayout
from .words import words

COUNTS = Endpoint(
    outcome_type=Events,
    title="counts of events",
    options=(
        Option("events", "the events; it needs --exposure or --allocation"),
        Option("exposure", "the time at risk in which they happened"),
    ),
    scales=(RATE_RATIO,),
    scales_of_totals=(RATE_RATIO,),
    unit=OF_EVENTS,
    tallies=(EVENTS, None),
    layout=RatesLayout,
    comparison=RatesComparison,
    words=words,
    model_name="rates.model.RatesModel",
    keeps_bets=True,
)
