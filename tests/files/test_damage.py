"""Damaged copies of a valid file: no row is lost or shifted without an error or a warning."""

import numpy as np
import pytest

from safestrat._endpoints.binary.layout import YesNoLayout
from safestrat._input.fields.spelling import Spellings

LAYOUT = YesNoLayout("arm", "ok")
CODING = LAYOUT.coding(0, [], None, "error")


def lines(order, size):
    """Every column but the note is binary, so that a shift would still look like a record."""
    rng = np.random.default_rng(size)
    columns = {name: rng.integers(0, 2, size) for name in ("arm", "ok", "smoker")}
    columns["note"] = rng.choice(
        ["", "", "fine", '"seen twice, well"', '"two\nlines"'][: 3 + 2 * (size < 100)], size
    )
    rows = [",".join(str(columns[name][i]) for name in order) for i in range(size)]
    return "\n".join([",".join(order), *rows, ""]), columns


def damaged(text, rng):
    """Quotes, delimiters and line ends come and go; the values themselves stay."""
    for _ in range(rng.integers(1, 3)):
        if rng.random() < 0.6:
            place = rng.integers(len(text))
            text = text[:place] + rng.choice(list('""",\n\r')) + text[place:]
        else:
            place = rng.choice([i for i, letter in enumerate(text) if letter in '",\n'])
            text = text[:place] + text[place + 1 :]
    return text


@pytest.mark.parametrize("size", [30, 330])
@pytest.mark.parametrize(
    "order", ["arm ok smoker note", "note smoker arm ok", "smoker arm note ok"]
)
def test_no_silent_loss(tmp_path, order, size):
    (text, columns), rng, noticed = lines(order.split(), size), np.random.default_rng(0), 0
    for _ in range(400):
        copy = damaged(text, rng)
        (tmp_path / "f").write_bytes(copy.encode())
        try:
            rows = LAYOUT.read(tmp_path / "f", CODING, Spellings())
        except ValueError:
            noticed += 1
            continue
        is_right = np.array_equal(rows.group, columns["arm"]) and np.array_equal(
            rows.successes, columns["ok"]
        )
        assert is_right or rows.warnings, copy
    assert 100 < noticed < 380
