"""The words of a report that rests on the normal approximation."""

from collections.abc import Iterator

from ..._base.caveats import Caveat
from ..._base.findings import phrases
from ..._base.hypotheses.hypothesis import Hypothesis
from ..._base.results import Interval
from ..._base.wording import in_percent
from ..means import on_the_means
from ..one_look import TOO_SKEWED
from ..summary import BY_THE_NORMAL_LAW, Words, on_the_unused
from .comparison import ApproximateSummary

# Skew may add this share to a look's level. An early look's is too small to matter, so each is
# allowed as much as one with the second share of alpha. A mixture spends about that much too.
_HARMLESS = 0.25
_LEAST_SHARE = 0.03


def words(summary: ApproximateSummary, hypothesis: Hypothesis) -> Words:
    groups = (
        "Estimate",
        f"It is the last value of {phrases.event(summary.subject)}, from your own model.",
    )
    if summary.groups:
        groups = "Means", on_the_means(summary, summary.groups, summary.members)
    lift = ""
    if summary.groups and hypothesis.scale.is_ratio and summary.estimate is not None:
        ends = Interval(*(end - 1 for end in summary.interval))
        lift = "That is a lift of {} ({}).".format(
            *in_percent(summary.estimate - 1, ends, hypothesis.alternative)
        )
    return Words(
        groups=groups,
        other_scales=lift,
        method="the normal approximation to the estimate",
        fixed_n=phrases.fixed_test(summary.fixed_n),
        unused=on_the_unused(summary, members=summary.members),
        strata=f"The figures are means, and {summary.members.many}.",
        strata_are_approximate=True,
        approximate=BY_THE_NORMAL_LAW,
        caveats=list(_on_skew(summary, hypothesis)),
    )


def _on_skew(summary: ApproximateSummary, hypothesis: Hypothesis) -> Iterator[Caveat]:
    share = _LEAST_SHARE if summary.level is None else summary.level / hypothesis.alpha
    if share * (summary.inflation - 1) > _HARMLESS * max(share, _LEAST_SHARE):
        yield TOO_SKEWED
