"""Which other columns are worth reading whole, because they may name people or clusters."""

import re
from collections.abc import Sequence

import numpy as np

from ..fields.column import Fields
from ..fields.spelling import MISSING_TEXTS, labelled, words_of
from .request import Head, Request
from .tally import MIXED, Profile, identities_of

PEOPLE = "patients?|subjects?|participants?|persons?|people|users?|visitors?|customers?|sessions?"
_ID = re.compile(
    rf"(({PEOPLE}|u?subj|pat|pt|client|member|device|account|record|case|p|u|uu|anonymous|distinct)"
    r"( pseudo)? ?)?(uu|gu)?id"
    r"|(patient|subject|participant|person|user|visitor|customer|subj|pat|pt)( ?(no|nr|number|code|"
    r"key|name))?|mrn|e ?mail"
)
_SUPPLY = re.compile(r"\b(kit|batch|(ex)?lot|pack|bottle|vial)(no|nr|num|id)?\b")
# A number with a fraction, a date or a time.
_MEASURED = re.compile(r"-?\d+[.,]\d*[1-9].*|\d{1,4}[-/]\d\d?[-/]\d{1,4}\b.*")
_MOST_OTHERS = 50
_MOST_SUSPECTS = 8
_FIRST_FEW = 10


def is_called_an_id(title: str) -> bool:
    return bool(_ID.fullmatch(words_of(title)))


def is_called_a_supply(title: str) -> bool:
    """A batch of a drug goes to one group, although its people were randomised one by one."""
    return bool(_SUPPLY.search(words_of(title)))


def unnamed(request: Request, titles: Sequence[object], named: Sequence[int]) -> list[int]:
    """The positions of the other columns whose first rows are worth a look."""
    if request.group is None:
        return []
    others = [i for i, title in enumerate(titles) if i not in named and str(title).strip()]
    return sorted(others, key=lambda i: not is_called_an_id(str(titles[i])))[:_MOST_OTHERS]


def suspects(head: Head, request: Request) -> list[int]:
    """Those of the head's other columns that its rows do not clear, the likeliest first."""
    head = head.where(request.where)
    ranks = [_rank(fields, head.named[request.group], request) for fields in head.others]
    ranked = sorted((rank, i) for i, rank in enumerate(ranks) if rank is not None)
    return [i for _, i in ranked[:_MOST_SUSPECTS]]


def _rank(fields: Fields, groups: Fields, request: Request) -> tuple[int, float] | None:
    """Lower for a likelier id of people or clusters; None for a column that is none."""
    if request.person is None and is_called_an_id(fields.name):
        return 0, 0
    tally = Profile(fields, groups).tally
    if tally.mixing > MIXED or (request.person is not None and 0 < tally.filled == tally.distinct):
        return None
    first = labelled(fields.first(_FIRST_FEW), MISSING_TEXTS).present()
    if 2 * tally.distinct > tally.filled and any(_MEASURED.fullmatch(str(each)) for each in first):
        return None
    # A sorted file starts with one group or a few clusters. Their column then seldom changes.
    changes = np.count_nonzero(np.diff(identities_of(fields)))
    return 1 if tally.keeps_to_groups else 2, (changes + 1) / max(tally.distinct, 1)
