"""The files of SAS, Stata and SPSS, with their value labels. Their missing codes are missing."""

import re
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ..._base.labels import as_label
from ..fields.arrays import fields_of
from ..fields.column import Fields
from . import extras
from .frames import read_mapping
from .request import Request, Sheet

_KINDS = {"xport": "SAS", "sas7bdat": "SAS", "dta": "Stata", "sav": "SPSS"}
_SAS_START, _SPSS_START = np.datetime64("1960-01-01"), np.datetime64("1582-10-14")
_PER_DAY = {"D": 1, "s": 86_400, "ms": 86_400_000}
_MOST_DAYS = 8000 * 365
# For each package, its formats of time: what their numbers count, and since when. Durations have no
# start. The first that fits holds.
_TIME_FORMATS: dict[str, list[tuple[str, str, np.datetime64 | None]]] = {
    "Stata": [(r"%-?t?d.*", "D", _SAS_START), (r"%-?tc.*", "ms", _SAS_START)],
    "SPSS": [
        (r"[AEJS]?DATE|DATETIME|YMDHMS|QYR|MOYR|WKYR", "s", _SPSS_START),
        (r"[DM]?TIME", "s", None),
    ],
    "SAS": [
        (
            r"DATETIME|DATEAMPM|MDYAMPM|DT(DATE|MONYY|WKDATX|YEAR|YYQC)|(B|E|IS)8601(D[NTXZ]|LX)"
            r"|NLDATM[A-Z]*|EURDFDT",
            "s",
            _SAS_START,
        ),
        (
            r"DATE|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|MONYY|YYMON|WEEKDAT[EX]|WORDDAT[EX]"
            r"|JULIAN|(B|E|IS)8601DA|NLDATE[A-Z]*|EURDF(DD|DE|MY|WDX|WKX)",
            "D",
            _SAS_START,
        ),
        (r"TIME|TIMEAMPM|TOD|HHMM|HOUR|MMSS|(B|E|IS)8601(T[MZ]|LZ)|NLTIME", "s", None),
    ],
}


def kind_of(start: bytes) -> str | None:
    """The format of SAS, Stata or SPSS that begins with these bytes, if any."""
    if start.startswith(b"HEADER RECORD*******LIB"):
        return "xport"
    if start[12:20] == b"\xc2\xea\x81\x60\xb3\x14\x11\xcf":
        return "sas7bdat"
    is_old_stata = len(start) > 3 and 104 <= start[0] <= 115 and start[1:3] in (b"\1\1", b"\2\1")
    if start.startswith(b"<stata_dta>") or is_old_stata:
        return "dta"
    return "sav" if start.startswith((b"$FL2", b"$FL3")) else None


def read_package(file: BinaryIO, path: Path | None, kind: str, request: Request) -> Sheet:
    readstat = extras.library("pyreadstat", "stats", f"{_KINDS[kind]} files")
    # The library knows only some formats for a date, and cuts a duration to a time of day.
    options = {
        "output_format": "dict",
        "encoding": request.encoding,
        "disable_datetime_conversion": True,
    }
    with tempfile.TemporaryDirectory() as folder, extras.reading(f"a {_KINDS[kind]} file"):
        # The file may have been compressed or piped, and the library wants a path.
        copy = Path(folder, "data")
        copy.write_bytes(file.read())
        data, meta = getattr(readstat, f"read_{kind}")(str(copy), **options)
        names = dict(meta.variable_value_labels)
        if catalog := _catalog(path if kind == "sas7bdat" else None):
            formats = readstat.read_sas7bcat(str(catalog), output_format="dict")[1].value_labels
            names = {k: formats.get(v, {}) for k, v in meta.variable_to_label.items()}

    titles = list(data)

    def fields(position: int) -> Fields:
        name = titles[position]
        form = meta.original_variable_types[name] or ""
        for pattern, unit, start in _TIME_FORMATS[_KINDS[kind]]:
            is_time = re.fullmatch(rf"({pattern})[\d.]*", form, re.IGNORECASE)
            if is_time and meta.readstat_variable_types[name] != "string":
                return _times(data[name], unit, start, name)
        known = {as_label(code): text for code, text in names.get(name, {}).items()}
        return replace(fields_of(data[name], name), value_labels=known)

    return read_mapping(titles, fields, request, "the file")


def _times(
    numbers: list[float | None], unit: str, start: np.datetime64 | None, name: str
) -> Fields:
    """Dates; or without a start, durations."""
    counts = np.array(numbers, float)
    if (np.abs(counts) > _MOST_DAYS * _PER_DAY[unit]).any():
        raise ValueError(f"{name} has the format of a date, but numbers too large to be one")
    times = np.floor(counts).astype(f"timedelta64[{unit}]")
    if unit == "s":
        times = times + np.rint(counts % 1 * 1e6).astype("timedelta64[us]")
    return fields_of(times if start is None else times + start, name)


def _catalog(path: Path | None) -> Path | None:
    """SAS keeps value labels in a file of their own."""
    beside = [path.with_suffix(".sas7bcat"), path.with_name("formats.sas7bcat")] if path else []
    return next((each for each in beside if each.is_file()), None)
