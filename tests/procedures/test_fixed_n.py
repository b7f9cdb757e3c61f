import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from scipy.stats import chi2, norm

import safestrat as ss
from support import reference

YA, NA = np.array([3, 0, 12, 5]), np.array([20, 7, 30, 5])
YB, NB = np.array([9, 0, 20, 3]), np.array([22, 9, 28, 4])
TABLES = ss.Blocks(YA, YB, range(4), na=NA, nb=NB)
WEIGHTS = NA * NB / (NA + NB)


def test_cochran_mantel_haenszel():
    n, t = NA + NB, YA + YB
    statistic = (YB - NB * t / n).sum() ** 2 / (NA * NB * t * (n - t) / (n**2 * (n - 1))).sum()
    result = ss.fixed_n(TABLES)
    assert (result.statistic, result.p_value) == pytest.approx((statistic, chi2.sf(statistic, 1)))
    assert result.risk_difference == pytest.approx(np.average(YB / NB - YA / NA, weights=WEIGHTS))
    assert "one look only" in repr(result)


def test_the_score_is_critical_at_both_ends():
    result = ss.fixed_n(TABLES, alpha=0.1)
    for end, quantile in zip(result.interval, norm.ppf([0.95, 0.05]), strict=True):
        bounds = max(0, -end) + 1e-13, min(1, 1 - end) - 1e-13
        a = np.array(
            [
                minimize_scalar(
                    lambda x, table=table, end=end: -reference.log_likelihood(table, x, x + end),
                    bounds=bounds,
                    options={"xatol": 1e-12},
                ).x
                for _, table in reference.rows(TABLES)
            ]
        )
        variances = (a * (1 - a) / NA + (a + end) * (1 - a - end) / NB) * (NA + NB) / (NA + NB - 1)
        score = (result.risk_difference - end) * WEIGHTS.sum() / np.sqrt(WEIGHTS**2 @ variances)
        assert score == pytest.approx(quantile, abs=1e-6)


def test_satos_interval_for_one_table_is_walds():
    margin = norm.ppf(0.975) * np.sqrt(0.15 * 0.85 / 20 + 9 * 13 / 22**3)
    assert ss.fixed_n(TABLES[0]).sato_interval == pytest.approx(
        9 / 22 - 0.15 + np.array([-margin, margin])
    )


def test_degenerate_tables():
    assert ss.fixed_n(ss.Blocks([], [])).risk_difference is None
    assert ss.fixed_n(ss.Blocks(0, 0, na=9, nb=9)).p_value == 1
    low, high = ss.fixed_n(ss.Blocks(0, 9, na=9, nb=9)).interval
    assert 0 < low < high == 1
