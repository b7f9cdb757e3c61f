"""The words of a report on a numeric outcome."""

import math
from collections.abc import Iterator
from statistics import NormalDist

from ..._base import checks
from ..._base.caveats import Caveat, doubt
from ..._base.findings import phrases
from ..._base.hypotheses.hypothesis import Hypothesis
from ..._base.wording import counted, in_percent, printable
from ..._core.numeric.blocks import SMALLEST_BLOCK
from ..means import on_the_means
from ..summary import Words, on_the_unused
from .summary import NumericSummary

# A sound covariate is flagged at one look with about this chance.
_FALSE_ALARM = 2e-4
# Bounds are advised for a kurtosis, or a ratio of the groups' deviations, beyond these.
_HEAVY_TAILS = 10
_UNEQUAL_SPREADS = 1.4
_FEWEST_TO_TELL = 30
# Spreads mislead from this factor on the variance, if they differ by this many standard errors.
_UNDERSTATED = 1.25
_PLAINLY = 3
_MARGIN = "The decision is approximate: this margin is tested rightly only in large samples."


def words(summary: NumericSummary, hypothesis: Hypothesis) -> Words:
    people = sum(group.people for group in summary.groups)
    is_a_large_sample = hypothesis.has_margin and summary.interval_is_approximate
    return Words(
        groups=_on_the_groups(summary),
        other_scales=_on_other_scales(summary, hypothesis),
        method=_on_the_method(summary),
        fixed_n=_on_fixed_n(summary),
        unused=on_the_unused(summary, members=summary.members),
        strata=f"The figures are means, and {summary.members.many}.",
        strata_are_approximate=True,
        # In larger strata, those who wait are only filling the next block.
        is_wasteful=people < SMALLEST_BLOCK * len(summary.rows),
        approximate=_MARGIN if is_a_large_sample else "",
        outside=_on_an_estimate_outside(summary),
        notes=list(_notes(summary)),
        caveats=list(_caveats(summary)),
    )


def _on_the_groups(summary: NumericSummary) -> tuple[str, str]:
    parts = [on_the_means(summary, summary.groups, summary.members)]
    if rows := sum(group.rows or 0 for group in summary.groups):
        parts.append(f"These are the totals of {counted(rows, 'row')}.")
    if summary.bounds is not None:
        low, high = summary.bounds
        parts.append(f"Cut to the bounds {low:g} and {high:g}: {counted(summary.cut, 'outcome')}.")
    if summary.explained is not None:
        parts.append(f"The covariates remove {summary.explained:.0%} of the variance.")
    return "Means", " ".join(parts)


def _on_other_scales(summary: NumericSummary, hypothesis: Hypothesis) -> str:
    parts, is_ratio = [], hypothesis.scale.is_ratio
    if (lift := summary.lift) is not None and (is_ratio or summary.is_an_amount):
        share, ends = in_percent(lift.estimate, lift.interval, hypothesis.alternative)
        parts.append(f"That is a lift of {share} ({'' if is_ratio else 'approximately '}{ends}).")
    effect = f"an effect that {'multiplies' if is_ratio else 'shifts'} every outcome alike"
    if summary.is_a_ratio_of_sums:
        parts.append(
            "The test of no effect is exact. The interval is approximate, and needs many "
            f"{summary.members.many}."
        )
    elif summary.interval_is_approximate:
        parts.append(
            f"The interval is only approximate: it is for {effect}, but most outcomes are one "
            "value."
        )
    elif summary.bounds is None:
        parts.append(f"The interval is for {effect}.")
    return " ".join(parts)


def _on_fixed_n(summary: NumericSummary) -> str | None:
    is_known = math.isfinite(summary.fixed_n.interval.low) or math.isfinite(
        summary.fixed_n.interval.high
    )
    return phrases.fixed_test(summary.fixed_n) if is_known else None


def _on_the_method(summary: NumericSummary) -> str:
    text = f"a sequential permutation test in blocks of concurrent {summary.members.many}"
    if summary.is_shuffled:
        text += ", who were bet on one by one in a shuffled order"
    if summary.bounds is not None:
        text += f", with outcomes cut to {summary.bounds[0]:g} and {summary.bounds[1]:g}"
    if summary.imbalance:
        text += f", adjusted for {', '.join(map(printable, summary.imbalance))}"
    return text


def _on_an_estimate_outside(summary: NumericSummary) -> str:
    earlier = ", or earlier data may have rejected that value for good" * (summary.steps > 1)
    return (
        "An estimate lies outside its interval. A few extreme outcomes may have moved the "
        f"estimate more than the test{earlier}."
    )


def _passes_any_margin(summary: NumericSummary) -> bool:
    """Equal outcomes are told apart by whatever margin is taken from the treated."""
    usual = summary.usual_value
    if usual is None or summary.bounds is not None:
        return False
    if summary.fixed_n.hypothesis.scale.is_ratio and usual.value == 0:
        return False
    return not summary.is_a_ratio_of_sums or usual.others < _FEWEST_TO_TELL


def _spreads_mislead(summary: NumericSummary) -> bool:
    """A permutation test gives both groups one spread, and may then understate the error."""
    small, large = sorted(summary.groups, key=lambda group: group.people)
    if summary.is_shuffled or summary.fixed_n.hypothesis.scale.is_ratio:
        return False
    if not (small.deviation and large.deviation) or small.people < _FEWEST_TO_TELL / 3:
        return False
    ratio, share = (
        (small.deviation / large.deviation) ** 2,
        small.people / (small.people + large.people),
    )
    understated = ((1 - share) * ratio + share) / (share * ratio + 1 - share)
    error = math.sqrt((max(small.kurtosis, large.kurtosis, 3) - 1) / (small.people * (1 - share)))
    return understated > _UNDERSTATED and math.log(ratio) > _PLAINLY * error


def _caveats(summary: NumericSummary) -> Iterator[Caveat]:
    if summary.fixed_n.hypothesis.has_margin and _passes_any_margin(summary):
        remedy = "Wait for more data" if summary.is_a_ratio_of_sums else "Give the option 'bounds'"
        yield doubt(
            "margin_needs_bounds",
            "Without bounds, a margin is tested as a change of every outcome alike. But most "
            f"outcomes are one value, so the test can show a margin that does not hold. {remedy}.",
        )
    if _spreads_mislead(summary):
        yield doubt(
            "unequal_spreads",
            "The smaller group's outcomes spread more widely. That is an effect, but not a shift, "
            "so the direction, a margin and the interval may be wrong about the means. The option "
            "'bounds' makes them exact for those.",
        )
    alarm = -NormalDist().inv_cdf(_FALSE_ALARM / 2 / max(summary.columns, 1))
    for name in (name for name, score in summary.imbalance.items() if score > alarm):
        yield doubt(
            "covariate_differs",
            f"The covariate {checks.shown(name)} differs between the groups more than chance "
            "allows. If it was measured after randomisation, it biases the result: leave it "
            "out.",
        )


def _notes(summary: NumericSummary) -> Iterator[str]:
    fewest = min(group.people for group in summary.groups)
    if not summary.is_a_ratio_of_sums and summary.groups[0].rows is not None:
        yield "Everyone who was randomised needs a row, with 0 for those who had nothing."
    if summary.bounds is not None or summary.is_a_ratio_of_sums or fewest < _FEWEST_TO_TELL:
        return
    if summary.fixed_n.hypothesis.scale.is_ratio:
        return
    narrow, wide = sorted(group.deviation or 0 for group in summary.groups)
    signs = {
        "is mostly one value": summary.usual_value is not None,
        "has heavy tails": max(group.kurtosis for group in summary.groups) > _HEAVY_TAILS,
        "spreads differently in the groups": wide > _UNEQUAL_SPREADS * narrow,
    }
    if found := [sign for sign, holds in signs.items() if holds]:
        yield (
            f"The outcome {' and '.join(found)}, so the effect may be far from a shift, and "
            "the interval may miss the difference in means. The option 'bounds' makes it exact "
            "for that. The test of no effect holds either way."
        )
