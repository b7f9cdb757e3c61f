"""Approximate checks that a yes/no effect is the same in all strata, or at all times."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.findings.parts import Heterogeneity
from ..._base.hypotheses.scales import scale_of
from ..variation import Floats, sums_by_place
from .estimates import sums_of
from .scores import score_terms, with_both_groups

# Strata with one effect pass this at one look with a chance of about 0.002.
_SCATTER = 2.9
# A stratum with fewer successes or failures than this is too far from normal.
_FEWEST = 5


def residual_scores(effect: str, tables: NDArray[Any], places: NDArray[Any]) -> list[Floats]:
    """Of rows of (ya, na, yb, nb): the scores and variances of each place, at the estimate."""
    places, tables = places[with_both_groups(tables)], tables[with_both_groups(tables)]
    estimate = sums_of(tables)[0].estimate(effect)
    least, most = scale_of(effect).whole_range
    if estimate is None or not least < estimate < most:
        return [np.zeros(0), np.zeros(0)]
    return sums_by_place(places, *score_terms(effect, estimate, tables))


def on_the_scale(
    effect: str, found: Heterogeneity, tables: NDArray[Any], strata: NDArray[Any]
) -> Heterogeneity:
    """Strata may differ in their odds ratios although they share the effect that is reported."""
    if effect == "odds_ratio":
        return found
    differ = _strata_differ(effect, tables, strata)
    return replace(found, other_scale=scale_of(effect).title, differ_on_other_scale=differ)


def _strata_differ(effect: str, tables: NDArray[Any], strata: NDArray[Any]) -> bool:
    """Cochran's Q on this scale, by Wilson and Hilferty's approximation to its chi-square law."""
    successes, people = sums_by_place(
        strata, tables[:, 0] + tables[:, 2], tables[:, 1] + tables[:, 3]
    )
    is_large = (np.minimum(successes, people - successes) >= _FEWEST)[strata]
    scores, variances = residual_scores(effect, tables[is_large], strata[is_large])
    scores, variances = scores[variances > 0], variances[variances > 0]
    freedom = len(scores) - 1
    if freedom < 1:
        return False
    q = max(float(np.sum(scores**2 / variances) - scores.sum() ** 2 / variances.sum()), 0)
    spread = 2 / (9 * freedom)
    return bool((q / freedom) ** (1 / 3) > 1 - spread + _SCATTER * math.sqrt(spread))
