"""A builder of blocks for records that keep arriving."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from ..._base import checks, labels
from ..._base.labels import ByStratum
from ..._base.limits import MAX_OUTCOMES
from ..._base.stateful import Snapshot, Stateful
from ..._base.wording import counted
from ..._endpoints.binary.reading import columns_of, records_of
from ..._endpoints.binary.rows import YesNoRows
from ..._input.coding import Coding
from .blocks import Blocks, assemble
from .origin import origin_for
from .pairing import Pairer

# The records are looked over at this count, and again each time it has doubled.
_FIRST_CHECK = 100
# What saved builders call these warnings.
_AS_SAVED = {"one_group": "one group", "strata_alike": "spelling"}


class BlockBuilder(Stateful):
    """Takes records one at a time or in batches, hands out finished blocks, and keeps the rest.

    The parameters are those of `Blocks.from_records`, and so are the blocks, however the records
    are batched. Each kind of `DataWarning` is issued once, at the start of the next `add` after
    the records have shown its cause; `warnings` lists those that apply now.

    Examples
    --------
    >>> import safestrat as ss
    >>> builder = ss.BlockBuilder(control="placebo")
    >>> len(builder.add("drug", 1, "north")), builder.unused
    (0, 1)
    >>> len(builder.add("placebo", 0, "north")), builder.unused
    (1, 0)
    """

    def __init__(
        self,
        *,
        control: object,
        success: object = None,
        na: int | Mapping[Any, int] = 1,
        nb: int | Mapping[Any, int] = 1,
        treatment: object = None,
        missing: str = "error",
    ) -> None:
        super().__init__()
        coding = Coding.literal(control, treatment, success, missing)
        self._pairer = Pairer(coding, na, nb)
        self._settings = {
            "control": coding.control,
            "success": coding.success,
            "treatment": next(iter(coding.treatments), None),
            "missing": coding.missing,
            **self._pairer.sizes,
        }
        self._check_at = _FIRST_CHECK
        self._warned: list[str] = []

    def add(self, group: Any, outcome: Any, stratum: Any = None) -> Blocks:
        """Takes one record or several, and returns the blocks that they finish, perhaps none."""
        columns = columns_of(group, outcome, stratum)
        return self._add(lambda coding: records_of(columns, coding))

    def _add(self, read: Callable[[Coding], YesNoRows]) -> Blocks:
        """The blocks that are finished by the rows which `read` gives."""
        with self._lock:
            # First, so that a warning which is raised as an error cannot lose finished blocks.
            if self.records >= self._check_at:
                self._warn_once()
            rows = read(self._pairer.coding)
            counts, strata = self._pairer.add(rows)
        return assemble(counts, strata, origin_for(rows, "records")._replace(remarks={}))

    @property
    def records(self) -> int:
        """How many records have been taken, not counting those dropped."""
        return self._pairer.records

    @property
    def unused(self) -> int:
        """How many records are waiting for a block."""
        return sum(a + b for a, b in self.unused_by_stratum.values())

    @property
    def unused_by_stratum(self) -> dict[Any, tuple[int, int]]:
        """The control and treatment records that wait, in the strata that have any."""
        with self._lock:
            return ByStratum(self._pairer.unused())

    @property
    def remarks(self) -> dict[str, int]:
        """How many records were dropped or filled in, by reason."""
        with self._lock:
            return dict(self._pairer.remarks)

    @property
    def warnings(self) -> list[str]:
        with self._lock:
            return [each.sentence for each in self._pairer.problems()]

    def to_dict(self) -> dict[str, Any]:
        with self._lock:
            return {
                name: getattr(self, name) for name in ("records", "unused", "remarks", "warnings")
            }

    def __repr__(self) -> str:
        return f"BlockBuilder({counted(self.records, 'record')}, {self.unused:,} unused)"

    def _warn_once(self) -> None:
        for code, message, _ in self._pairer.problems():
            kind = _AS_SAVED.get(code, code)
            if kind not in self._warned:
                self._warned.append(kind)
                checks.warn(message)
        self._check_at = max(2 * self.records, _FIRST_CHECK)

    def _capture(self) -> Snapshot:
        pairer = self._pairer
        learned = {
            "strata": list(pairer.index),
            "treatment": pairer.coding.seen_treatment,
            "failure": pairer.coding.seen_failure,
            "remarks": dict(pairer.remarks),
            "check_at": self._check_at,
            "warned": list(self._warned),
        }
        return Snapshot(self._settings, learned, pairer.core.dump())

    def _resume(self, snapshot: Snapshot) -> bool:
        learned, pairer = snapshot.learned, self._pairer
        pairer.coding = replace(
            pairer.coding,
            seen_treatment=labels.as_label(learned["treatment"]),
            seen_failure=labels.as_label(learned["failure"]),
        )
        pairer.remarks = Counter(
            {
                str(why): checks.whole(n, "remarks", 0, MAX_OUTCOMES)
                for why, n in learned["remarks"].items()
            }
        )
        self._check_at = checks.whole(learned["check_at"], "check_at", 0, 2 * MAX_OUTCOMES)
        self._warned = [str(kind) for kind in learned["warned"]]
        return pairer.resume(
            labels.declared(learned["strata"]) if learned["strata"] else (), snapshot.buffers
        )


def add_rows(builder: BlockBuilder, read: Callable[[Coding], YesNoRows]) -> Blocks:
    """Adds the rows that `read` gives for the builder's labels, and warns at once."""
    blocks = builder._add(read)  # noqa: SLF001
    builder._warn_once()  # noqa: SLF001
    return blocks
