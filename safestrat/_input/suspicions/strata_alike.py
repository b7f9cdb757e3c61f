"""Labels that may be one stratum, but are not sure enough to be merged."""

from collections.abc import Callable, Iterator, Sequence

from ..._base import checks
from ..._base.caveats import Caveat
from ..._base.labels import Label


def suspected(strata: Sequence[Label], key: Callable[[Label], object]) -> Iterator[Caveat]:
    """`key` gives what labels that look alike share."""
    first: dict[object, Label] = {}
    for label in strata:
        twin = first.setdefault(key(label), label)
        if twin != label:
            yield Caveat(
                "strata_alike",
                f"The strata {checks.shown(twin)} and {checks.shown(label)} look alike, but were "
                "kept apart. If they are one, spell them alike.",
            )
            return
