"""Trials whose times are of each kind. Run as a script, this saves them into a folder."""

import json
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat

import safestrat as ss

_ROWS = np.arange(60)
PEOPLE = pd.DataFrame({"arm": ["a", "b"] * 30, "y": (_ROWS % 5 > 1) * 1, "t": _ROWS * 7 % 23 + 1.5})
_SPANS = pd.to_timedelta(_ROWS * 90_061, "s")
_DATES = pd.Timestamp("2024-03-01") + _SPANS


def trials(folder):
    """Each one's name, outcome and data."""
    book, spans = openpyxl.Workbook(), PEOPLE.assign(at=_SPANS)
    for row in [list(spans), *spans.itertuples(index=False)]:
        book.active.append(list(row))
    book.save(folder / "spans.xlsx")
    dated = PEOPLE.assign(at=_DATES)
    pyreadstat.write_sav(dated, folder / "dates.sav")
    pyreadstat.write_xport(dated.assign(at=_DATES.date), folder / "dates.xpt")
    zoned = _DATES.tz_localize("Asia/Tokyo")
    in_months = ss.TimeToEvent("t", event="y", unit="months")
    return {
        "spans": ("y", spans),
        "workbook": (ss.Numeric("t"), folder / "spans.xlsx"),
        "zoned": (ss.Events("y", exposure="t"), PEOPLE.assign(at=zoned.map(str))),
        "spss": (ss.TimeToEvent("t", event="y", unit="weeks"), folder / "dates.sav"),
        "sas": (ss.TimeToEvent("t", event="y"), folder / "dates.xpt"),
        "numbers": (in_months, PEOPLE.assign(at=_ROWS / 3)),
        "follow_up": (in_months, dated.assign(t=pd.to_timedelta(PEOPLE.t, "D"), y=PEOPLE.y + 1)),
        "ends": (ss.TimeToEvent(end="t", event="y"), spans.assign(t=_SPANS * 2)),
    }


if __name__ == "__main__":
    saved, scratch = map(Path, sys.argv[1:])
    results = {}
    for name, (outcome, data) in trials(scratch).items():
        trial = ss.Trial(group="arm", control="a", outcome=outcome, time="at")
        found = trial.look(data).to_dict()
        results[name] = [found["checksum"], found["comparisons"][0]["log_e_value"]]
        ss.save(trial, saved / f"{name}.safestrat")
    (saved / "results.json").write_text(json.dumps(results))
