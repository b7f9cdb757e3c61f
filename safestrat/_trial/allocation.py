"""The check that the groups have the shares that were stated."""

import math
from collections.abc import Mapping, Sequence

from .._base.caveats import Caveat, doubt
from .._base.labels import Label
from .._base.wording import from_log, printable
from .protocol import Protocol

_ALARM = math.log(1000)
# The mixture is over shares near the stated ones and far from them, in equal parts.
_CONCENTRATIONS = (2, 100, 10_000)


def log_e_value(counts: Sequence[float], shares: Sequence[float]) -> float:
    """A mixture of Dirichlet-multinomial likelihoods over the stated shares' own."""
    logs = [
        math.lgamma(weight)
        - math.lgamma(weight + sum(counts))
        + sum(
            math.lgamma(weight * share + n) - math.lgamma(weight * share) - n * math.log(share)
            for n, share in zip(counts, shares, strict=True)
        )
        for weight in _CONCENTRATIONS
    ]
    return max(logs) + math.log(sum(math.exp(each - max(logs)) for each in logs) / len(logs))


def check(
    protocol: Protocol, groups: Sequence[Label], counts: Sequence[float], dropped: Sequence[int]
) -> tuple[float, list[Caveat]]:
    """The log e-value, and a warning if it is large. The groups that remain after a drop keep their
    shares relative to one another."""
    kept = [i for i in range(len(groups)) if i - 1 not in dropped]
    stated, names = protocol.shares or [], [f'"{printable(groups[i])}"' for i in kept]
    shares = [stated[i] / (1 - sum(stated[1 + each] for each in dropped)) for i in kept]
    counts = [counts[i] for i in kept]
    if not isinstance(protocol.allocation, Mapping):
        shares, counts = ([each[0], sum(each[1:])] for each in (shares, counts))
        names = ["control", "treatment"]
    log_e = log_e_value(counts, shares)
    if log_e < _ALARM:
        return log_e, []
    seen = ", ".join(
        f"{name} has {count / sum(counts):.2%} for {share:.2%}"
        for name, count, share in zip(names, counts, shares, strict=True)
    )
    sentence = (
        f"The groups do not have the stated allocation (e-value {from_log(log_e)}): {seen}. If "
        "records of one group are being lost, the comparison may be biased."
    )
    return log_e, [doubt("allocation", sentence)]
