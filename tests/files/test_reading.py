import io
import sys

import numpy as np
import openpyxl
import pytest

from support.shell import safestrat

HEADER = ["site", "arm", "cured", "day"]
OPTIONS = [
    "--group",
    "arm",
    "--outcome",
    "cured",
    "--control",
    "placebo",
    "--stratum",
    "site",
    "--json",
]
_rng = np.random.default_rng(0)
ROWS = [
    [
        ["Zürich", "Évry"][i // 2 % 2],
        ["placebo", "drug"][i % 2],
        str(_rng.binomial(1, 0.3 + 0.4 * (i % 2))),
        str(i + 1),
    ]
    for i in range(60)
]


def text(rows=ROWS, header=HEADER, delimiter=",", end="\n", top=()):
    return end.join(delimiter.join(row) for row in [*top, header, *rows]) + end


def with_outcomes(no, yes):
    return [[*row[:2], [no, yes][int(row[2])], row[3]] for row in ROWS]


def changed(row, column, value):
    rows = [list(each) for each in ROWS]
    rows[row][column] = value
    return rows


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append([int(cell) if cell.isdigit() else cell for cell in row])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


@pytest.fixture
def analyze(tmp_path):
    def run(content, *options):
        path = tmp_path / "data"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return safestrat("analyze", path, *OPTIONS, *options)

    return run


SAME = {
    "semicolons": text(delimiter=";"),
    "tabs": text(delimiter="\t"),
    "declared delimiter": "sep=;\n" + text(delimiter=";"),
    **{
        name: text().encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
    },
    "cp1252 with a ruled title": text(top=[["«Éducação» ········"]]).encode("cp1252"),
    "CRLF": text(end="\r\n"),
    "CR": text(end="\r"),
    "title": text(delimiter=";", top=[["Trial of a drug, by site, arm and day"], [""]]),
    "blank rows": text([*ROWS[:5], [""], [""] * 4, *ROWS[5:], [" "]]),
    "repeated header": text([*ROWS[:5], HEADER, *ROWS[5:]]),
    "spaces and case": text(
        [
            ROWS[0],
            ROWS[1],
            ROWS[2],
            *([f" {cell.upper()}\xa0" for cell in row] for row in ROWS[3:]),
        ],
        [" Site", "ARM ", "Cured", "day"],
    ),
    "yes and no": text(with_outcomes("No", "yes")),
    "TRUE and FALSE": text(with_outcomes("FALSE", "TRUE")),
    "decimal points": text(with_outcomes("0.0", "1.0")),
    "decimal commas": text(with_outcomes("0,0", "1,0"), delimiter=";"),
    "write.csv": text(
        [[f'"{i}"', *row] for i, row in enumerate(ROWS)], ['""', *(f'"{name}"' for name in HEADER)]
    ),
    "write.table": text([[str(i), *row] for i, row in enumerate(ROWS)], delimiter="\t"),
    "trailing delimiter": text([[*row, ""] for row in ROWS]),
    "a note of two lines": text(changed(4, 3, '"seen twice,\nsee notes"')),
    "xlsx": workbook(notes=[["about"]], data=[["A title"], [], HEADER, *ROWS]),
}


@pytest.mark.parametrize("name", SAME)
def test_gives_the_clean_files_result(analyze, name):
    assert analyze(SAME[name]).json == analyze(text()).json


def test_standard_input(analyze, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text().encode("utf-16"))))
    assert safestrat("analyze", "-", *OPTIONS).json == analyze(text()).json


REFUSED = {
    "line 5: cured is missing": text(changed(3, 2, "NA")),
    "line 7: cured is missing": text(changed(3, 2, ""), top=[["Title"], [""]]),
    "line 3: site is missing": text(changed(1, 0, "")),
    "line 11: arm is 'drug 2', a third value": text(changed(9, 1, "drug 2")),
    "line 4: cured is 2, not 0 or 1": text(changed(2, 2, "2")),
    "line 4 has 5 fields, but the header has 4": text(changed(2, 2, "1,0")),
    "line 62 has 1 field,": text([*ROWS, ["Total"]]),
    "line 4 has a quote that is not closed": text(changed(2, 3, '"3')),
    "no column 'cured' (did you mean 'curedd'?); line 1 has 'site', 'arm', 'curedd', 'day'": text(
        header=["site", "arm", "curedd", "day"]
    ),
    "2 columns are called 'arm'": text(header=["site", "arm", "cured", "arm"]),
    "line 607: cured is missing": text(
        [*changed(4, 3, '"two\nlines"'), *ROWS * 9, *changed(4, 2, "")]
    ),
    "the file is empty": "\n",
    "neither text nor": b"\xd0\xcf\x11\xe0\0\x01" + b"x" * 99,
    "not an xlsx workbook": b"PK\x03\x04 and no more",
    "choose one of": workbook(first=[HEADER, *ROWS], second=[HEADER, *ROWS]),
    "line 62 is not text in utf-8": text().encode() + b"\xe9",
    "line 2 is not text in cp1252": b"site\n\x81",
    "line 2 is not UTF-8, and does not look like": "site\nМосква".encode("cp1251"),  # noqa: RUF001
    "line 3 is not UTF-8, and does not look like": "site\nnorth\n北京".encode("gbk"),
}


@pytest.mark.parametrize("message", REFUSED)
def test_names_the_cause_and_the_line(analyze, message):
    done = analyze(REFUSED[message])
    assert done.is_refusal()
    assert message in done.err


def test_the_user_can_say_what_to_do(analyze):
    rows = [*ROWS[:7], ["Évry", "other", "1", "0"], ["Évry", "drug", "NA", "0"], *ROWS[7:]]
    report = analyze(text(rows), "--treatment", "Drug", "--missing", "drop").json
    assert report["remarks"] == {"dropped, in another group": 1, "dropped, with no outcome": 1}
    assert report["test"] == analyze(text()).json["test"]
    assert (
        analyze(text().replace("Évry", "NA"), "--missing-values").json["strata"][0]["stratum"]
        == "NA"
    )
    assert analyze(REFUSED["choose one of"], "--sheet", "second").json["blocks"] == 30
    assert (
        analyze(text().encode("mac-roman"), "--encoding", "mac-roman").json == analyze(text()).json
    )


@pytest.mark.parametrize(
    "day",
    [
        str,
        lambda i: f"{1 + i % 28}.{1 + i // 28}.2024",
        lambda i: f"2024-{1 + i // 28:02}-{1 + i % 28:02}",
    ],
)
def test_order_by(analyze, day):
    rows = [[*row[:3], day(i)] for i, row in enumerate(ROWS)]
    assert analyze(text(rows[::-1]), "--order-by", "day").json == analyze(text()).json


def test_dates_that_could_be_read_two_ways(analyze):
    rows = [[*row[:3], f"{1 + i % 12}/{1 + i // 12}/2024"] for i, row in enumerate(ROWS)]
    done = analyze(text(rows), "--order-by", "day")
    assert done.is_refusal()
    assert "line 3: day is '2/1/2024', which could be read two ways" in done.err


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("1200", 1200),
        ("1 200", 1200),
        ("1200,0", 1200),
        ("1.2e3", 1200),
        ("1,200,000", 1_200_000),
        ("1,000", "two ways"),
        ("1.200", "separator"),
        ("12.5", "whole"),
        ("-3", "negative"),
        ("2", "--non-events"),
        ("", "missing"),
    ],
)
def test_counts(tmp_path, cell, expected):
    (tmp_path / "data").write_text(f"ya;na;yb;nb\n3;{cell};5;900\n")
    done = safestrat("analyze", tmp_path / "data", "--counts", "ya", "na", "yb", "nb", "--json")
    if isinstance(expected, int):
        assert done.json["strata"][0]["na"] == expected
    else:
        assert done.is_refusal()
        assert "line 2" in done.err
        assert expected in done.err
