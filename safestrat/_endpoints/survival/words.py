"""The words of a report on times to an event."""

from collections.abc import Iterator

from ..._base.caveats import Caveat, doubt
from ..._base.findings import phrases
from ..._base.hypotheses.hypothesis import Hypothesis
from ..._base.wording import PEOPLE, significant
from ..on_events import seeks_from_margin
from ..summary import BY_THE_NORMAL_LAW, Curves, Words, on_the_unused
from .summary import PLAIN_SCORE, KaplanMeier, SurvivalSummary

_FEWEST_STALE = 20
_UNUSED = {
    "waiting": "in a cohort that is still filling",
    "events_waiting": "waiting until all who entered with them have been followed as long",
    "events_alone": "with nobody of the other group at risk beside them",
}


def words(summary: SurvivalSummary, hypothesis: Hypothesis) -> Words:
    caution = ", and is approximate" if summary.has_heavy_ties or summary.afresh else ""
    cohorts = "within cohorts of entrants" if summary.is_timed else "of all participants"
    methods = {
        None: f"an exact log-rank test, with risk sets {cohorts}",
        "exact": "a permutation test of the log-rank scores, in periods of entry",
        "approximate": "the log-rank test",
    }
    is_named = summary.subject.success is not None
    return Words(
        groups=_on_the_groups(summary),
        other_scales=f"The interval assumes that the hazards are proportional{caution}.",
        method=methods[summary.afresh],
        fixed_n=phrases.fixed_test(summary.fixed_n),
        unused=_on_the_unused(summary),
        strata="The counts are events and people.",
        strata_are_approximate=summary.has_heavy_ties,
        event=f"The event is {phrases.event(summary.subject)}." if is_named else "",
        approximate=BY_THE_NORMAL_LAW if summary.afresh == "approximate" else "",
        notes=list(_notes(summary)),
        caveats=list(_caveats(summary)),
        curves=_curves(summary),
    )


def _on_the_groups(summary: SurvivalSummary) -> tuple[str, str]:
    ya, na, yb, nb = summary.counts
    control, treatment = phrases.groups(summary.subject)
    counts = (
        f"{ya:,} in {PEOPLE.counted(na)} under {control}, and {yb:,} in {nb:,} under {treatment}."
    )
    if all(curve.median is None for curve in summary.survival):
        return "Events", f"{counts} It is too early for a median in either group."
    a, b = (_on_a_median(curve, summary.unit) for curve in summary.survival)
    return "Events", (
        f"{counts} The Kaplan-Meier median is {a} under control, and {b} under treatment. Those "
        "95% intervals are approximate, and valid at one look only."
    )


def _on_a_median(curve: KaplanMeier, unit: str | None) -> str:
    low, high = curve.median_interval
    if curve.median is None or low is None:
        return "not yet reached"
    ends = f"{significant(low)} " + ("or more" if high is None else f"to {significant(high)}")
    return f"{significant(curve.median)}{f' {unit}' if unit else ''} ({ends})"


def _on_the_unused(summary: SurvivalSummary) -> list[str]:
    parts = on_the_unused(summary, _UNUSED)
    if summary.total_of("waiting") or summary.total_of("events_waiting"):
        parts.append("the estimate includes those that wait, but the test does not")
    return parts


def _most_are_stale(summary: SurvivalSummary) -> bool:
    ya, na, yb, nb = summary.counts
    return summary.stale >= max(_FEWEST_STALE, (na + nb - ya - yb) / 2)


def _caveats(summary: SurvivalSummary) -> Iterator[Caveat]:
    if not summary.afresh and summary.ends_before_the_cutoff and _most_are_stale(summary):
        yield Caveat(
            "cutoff_after_the_data",
            "Everyone's follow-up ends well before the cutoff, and is taken to be complete up "
            "to it. If later exports will extend it, look again with an earlier cutoff and the "
            "option 'revised'.",
        )
    _, away_from_one = seeks_from_margin(summary.fixed_n.hypothesis)
    if summary.has_heavy_ties and away_from_one and not summary.afresh:
        yield doubt(
            "margin_with_ties",
            "Many events share a duration, so the margin is tested on the odds ratio of an "
            "event at each duration. That lies further from 1 than the hazard ratio, and "
            "passes this margin too easily. Give the durations more finely, such as in days.",
        )
    if abs(summary.trend) >= PLAIN_SCORE:
        yield Caveat(
            "hazards_not_proportional",
            "The hazards are plainly not proportional: their ratio "
            f"{'rises' if summary.trend > 0 else 'falls'} "
            "with the time from entry. The test of no effect holds, but no one hazard ratio "
            "describes the trial: look at the curves.",
        )


def _notes(summary: SurvivalSummary) -> Iterator[str]:
    if summary.has_heavy_ties and not summary.afresh:
        yield (
            "Many events share a duration. The test of no effect is still exact, but its "
            "interval is for the odds ratio of an event at each duration. The interval shown "
            "was carried over to the hazard ratio, and is approximate."
        )
    if summary.fixed_n.hypothesis.has_margin:
        yield (
            "The margin is for the hazard ratio within the strata. As in Cox's model, a strong "
            "prognostic factor that is not among them brings that ratio nearer to 1."
        )
    if summary.afresh:
        return
    if _most_are_stale(summary) and not summary.has_cutoff:
        yield (
            f"The follow-up of {summary.stale:,} censored people ends well before the latest. If "
            "later exports will extend it, risk sets that were bet on will change: give the "
            "option 'cutoff' a date before which follow-up is complete, or plan a trial with the "
            "option 'planned_looks'."
        )
    if not summary.is_timed:
        yield (
            "No column of entry times was named, so the events are bet on in the order of "
            "their durations, and early ones can decide the test. It is sound at one look, or "
            "if everyone entered at once."
        )


def _curves(summary: SurvivalSummary) -> Curves:
    title = "Time from entry" + (f", in {summary.unit}" if summary.unit else "")
    groups = tuple((curve.times, curve.survival, curve.at_risk) for curve in summary.survival)
    return Curves(title, "Without the event", "At risk", summary.survival[0].ticks, groups)
