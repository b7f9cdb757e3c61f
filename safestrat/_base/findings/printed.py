"""What the results of `analyze` and of a look have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable

from ..caveats import Caveat
from .sections import Section, as_html, as_text


class Printed(ABC):
    @abstractmethod
    def _sections(self) -> Iterable[Section]:
        """The parts of the report, in order."""

    @abstractmethod
    def _caveats(self) -> tuple[Caveat, ...]:
        """Its warnings."""

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(each.sentence for each in self._caveats())

    def __repr__(self) -> str:
        return as_text(self._sections())

    def _repr_html_(self) -> str:
        return as_html(self._sections())


def reworded(result: Printed, reword: Callable[[str], str]) -> tuple[str, tuple[Caveat, ...]]:
    """The text, with each paragraph passed through `reword`; and the warnings."""
    return as_text(result._sections(), reword), result._caveats()  # noqa: SLF001
