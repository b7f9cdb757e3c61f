"""Warnings, and reasons why records are not counted. Programs read the codes, people the rest."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple


class Caveat(NamedTuple):
    code: str
    sentence: str
    # Whether it puts the guarantee in doubt.
    is_doubt: bool = False


class Reason(NamedTuple):
    code: str
    # It follows a number of records.
    phrase: str


def doubt(code: str, sentence: str) -> Caveat:
    return Caveat(code, sentence, is_doubt=True)


def is_in_doubt(caveats: Sequence[Caveat]) -> bool:
    return any(each.is_doubt for each in caveats)


def caveats_to_dict(caveats: Sequence[Caveat]) -> dict[str, Any]:
    """The keys of the JSON that hold the warnings."""
    return {
        "guarantee_in_doubt": is_in_doubt(caveats),
        "warnings": [each.sentence for each in caveats],
        "warning_codes": [each.code for each in caveats],
        "doubt_codes": [each.code for each in caveats if each.is_doubt],
    }


def by_phrase(counts: Mapping[Reason, int]) -> dict[str, int]:
    """The same counts, under the words of their reasons."""
    return {reason.phrase: int(count) for reason, count in counts.items()}


def reasons_to_dict(name: str, counts: Mapping[Reason, int]) -> dict[str, dict[str, int]]:
    """Two keys of the JSON: the counts by their sentences, and by their codes."""
    by_code = Counter[str]()
    for reason, count in counts.items():
        by_code[reason.code] += count
    return {name: by_phrase(counts), f"{name}_by_code": dict(by_code)}
