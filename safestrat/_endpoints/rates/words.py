"""The words of a report on counted events."""

import math
from collections.abc import Iterator

from ..._base.caveats import Caveat, doubt
from ..._base.findings import phrases
from ..._base.hypotheses.hypothesis import Hypothesis
from ..._base.wording import in_percent, printable, significant
from ..on_events import seeks_from_margin
from ..summary import BY_THE_NORMAL_LAW, Words, on_the_unused
from .summary import RatesSummary

# Events are rare enough for a margin if the bias is below this many standard errors.
_NEGLIGIBLE_BIAS = 0.05
_UNUSED = {
    "events_waiting": "waiting to be bet on with the next few",
    "events_alone": "which came without any exposure of the other group in their period",
}


def words(summary: RatesSummary, hypothesis: Hypothesis) -> Words:
    per = summary.whole.per
    given = "each group's time at risk" if per == "exposure" else "the allocation"
    return Words(
        groups=_on_the_groups(summary),
        other_scales=_on_other_scales(summary, hypothesis.alternative),
        method=f"an exact binomial test of the groups in which events fell, given {given}",
        fixed_n=phrases.fixed_test(summary.fixed_n),
        unused=on_the_unused(summary, _UNUSED),
        strata="The counts are events." if per is None else f"The counts are events and {per}.",
        approximate=BY_THE_NORMAL_LAW if summary.afresh == "approximate" else "",
        notes=list(_notes(summary)),
        caveats=list(_caveats(summary)),
    )


def _on_the_groups(summary: RatesSummary) -> tuple[str, str]:
    whole, (control, treatment) = summary.whole, phrases.groups(summary.subject)
    text = (
        f"Of {phrases.event(summary.subject)}: {whole.ya:,} under {control}, and {whole.yb:,} "
        f"under {treatment}."
    )
    rates = [significant(1000 * rate) for rate in whole.rates if rate is not None]
    if len(rates) == 2:
        per = "people" if whole.per == "people" else f"of {printable(summary.exposure_name)}"
        text += f" The rates are {rates[0]} and {rates[1]} for each 1,000 {per}."
    return "Events", text


def _on_other_scales(summary: RatesSummary, alternative: str) -> str:
    estimate, interval = summary.efficacy
    if estimate is None or estimate < 0:
        return ""
    side = {"greater": "less", "less": "greater"}.get(alternative, alternative)
    efficacy, ends = in_percent(estimate, interval, side, sign="")
    return f"That is an efficacy of {efficacy} ({ends})."


def _caveats(summary: RatesSummary) -> Iterator[Caveat]:
    if summary.groups_take_turns and summary.total_of("events_alone"):
        yield doubt(
            "no_shared_periods",
            "Most periods hold one group only, so their events are not compared with anything. "
            "Give the option 'time' a column of periods that both groups share, such as days "
            "or weeks.",
        )
    toward_one, _ = seeks_from_margin(summary.fixed_n.hypothesis)
    if toward_one and summary.whole.per != "exposure" and (why := _on_common_events(summary)):
        yield doubt(
            "events_not_rare",
            f"A margin on the rate ratio needs rare events, {why}. The group with the higher "
            "rate loses its people sooner, which brings the counts closer together. Give the "
            "time at risk with the option 'exposure'.",
        )


def _on_common_events(summary: RatesSummary) -> str | None:
    """A clause on why they cannot be taken as rare; None if they can."""
    whole, margin = summary.whole, summary.fixed_n.hypothesis.null
    events, people = whole.ya + whole.yb, whole.na + whole.nb
    if whole.per is None:
        return "and only the option 'total' could show that they are"
    risk = events / max(people, events, 1)
    # The log of the ratio shrinks by half the risk. Its error is at least 2 / √events.
    bias = abs(math.log(margin)) * risk / 2 * math.sqrt(events) / 2
    return f"but {risk:.0%} of the people have had one" if bias > _NEGLIGIBLE_BIAS else None


def _notes(summary: RatesSummary) -> Iterator[str]:
    if summary.whole.per == "exposure":
        yield (
            "The guarantee is for events that are independent of one another. Repeated events "
            "of one person break it, and so does a rollout in which people convert late."
        )
    else:
        yield (
            "The guarantee needs the stated allocation to have held throughout, and each "
            "person to have at most one event. The interval needs rare events too."
        )
