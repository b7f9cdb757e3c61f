"""The words of a report on a yes/no outcome."""

from collections.abc import Iterator

from ..._base.findings import phrases
from ..._base.hypotheses.hypothesis import Hypothesis
from ..._base.hypotheses.scales import scale_of
from ..._base.results import Interval
from ..._base.wording import figure, in_percent, significant
from ..summary import BY_THE_NORMAL_LAW, Words, on_the_unused
from .summary import BinarySummary

# A first bet on this share of the plan is too large for its stake, which is a guess.
_FEW_LOOKS = 0.2


def words(summary: BinarySummary, hypothesis: Hypothesis) -> Words:
    return Words(
        groups=_on_the_groups(summary),
        other_scales=_on_other_scales(summary, hypothesis.alternative),
        method=_on_the_method(summary),
        fixed_n=phrases.fixed_test(summary.fixed_test, summary.fixed_n_by),
        unused=on_the_unused(summary),
        strata_are_approximate=summary.effect != "odds_ratio",
        is_wasteful=True,
        approximate=BY_THE_NORMAL_LAW if summary.afresh == "approximate" else "",
        notes=list(_notes(summary)),
    )


def _on_the_groups(summary: BinarySummary) -> tuple[str, str]:
    ya, na, yb, nb = summary.settled
    if summary.settled != summary.counts and summary.rates is None:
        return (
            "Rates",
            "None are shown yet: those of the outcomes that are known so far would mislead.",
        )
    # Rates that are close must not look equal.
    gap = Interval(0, 500 * abs(summary.difference.estimate or 0))

    def share(rate: float) -> str:
        return figure(100 * rate, gap, unit="%") if gap.width < 1 else f"{significant(100 * rate)}%"

    control, treated = (
        f"{y:,} of {n:,}" + (f" ({share(y / n)})" if n else "") + f" under {group}"
        for y, n, group in zip((ya, yb), (na, nb), phrases.groups(summary.subject), strict=True)
    )
    whose = (
        ""
        if summary.settled == summary.counts
        else ", in those who entered before the first pending outcome"
    )
    text = f"Of {phrases.event(summary.subject)}{whose}: {control}, and {treated}."
    adjusted = [share(rate) for rate in summary.rates or ()]
    if adjusted and adjusted != [share(ya / na), share(yb / nb)]:
        text += f" Adjusted for stratum and time, they are {' and '.join(adjusted)}."
    return "Rates", text


def _on_other_scales(summary: BinarySummary, alternative: str) -> str:
    parts, difference, ratio = [], summary.difference, summary.ratio
    if summary.effect != "risk_difference" and difference.estimate is not None:
        points, ends = in_percent(difference.estimate, difference.interval, alternative, unit="")
        parts.append(f"a difference of {points} percentage points (approximately {ends})")
    if summary.effect != "risk_ratio" and ratio.estimate is not None:
        lift, ends = in_percent(
            ratio.estimate - 1, Interval(*(end - 1 for end in ratio.interval)), alternative
        )
        parts.append(f"a lift of {lift} (approximately {ends})")
    text = f"That is {', and '.join(parts)}." if parts else ""
    is_approximate = summary.afresh == "exact" and summary.effect != "odds_ratio"
    return f"{text} The test is exact, and the interval approximate." if is_approximate else text


def _on_the_method(summary: BinarySummary) -> str:
    if summary.afresh == "approximate":
        return "the Mantel-Haenszel test, in periods of entry"
    if summary.effect == "odds_ratio" or summary.afresh:
        return (
            "an exact conditional test of the Mantel-Haenszel type, on blocks of concurrent "
            "participants"
        )
    return "bets on the difference between the groups, in blocks of concurrent participants"


def _notes(summary: BinarySummary) -> Iterator[str]:
    if summary.effect != "odds_ratio" and summary.first_share >= _FEW_LOOKS:
        yield (
            f"The first bet took {min(summary.first_share, 1):.0%} of the plan. With so few "
            f"times, a plan on the {scale_of(summary.effect).title} "
            "needs about 1.4 to 1.7 times the people of a fixed-n test. For a later trial, "
            "give each record its own "
            "time of entry, or test the odds ratio: either needs about 1.1 to 1.3 times."
        )
