"""Tells what kind of source there is, by its content and never its name, and reads it."""

import importlib
import io
import os
import re
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO

from ..._base import checks
from ..._base.progress import progress_of
from ..fields.column import Fields
from . import extras, frames, packages, parquet, text, workbook, xlsx
from .held import Held, joined
from .request import Prepared, Request, Sheet

_COMPRESSIONS = {rb"\x1f\x8b": "gzip", rb"BZh[1-9]1AY&SY": "bz2", rb"\xfd7zXZ\0": "lzma"}
_NOT_READ = {
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!\x1a": "a RAR archive",
    b"ARROW1": "an Arrow or Feather file",
    b"SQLite format 3": "an SQLite database",
    b"X\n\0\0\0": "R's own, from saveRDS",
    b"RDX3\nX": "R's own, from save",
}
_ZIP = b"PK\x03\x04"
_STRICT = b"purl.oclc.org/ooxml"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"


def read(source: Any, request: Request) -> Sheet:
    """A path, with "-" for standard input; a mapping of columns; or a data frame."""
    if isinstance(source, Prepared):
        return source.sheet(request)
    if isinstance(source, str | os.PathLike) and source not in ("", "-") and Path(source).is_dir():
        return parquet.read_folder(Path(source), request)
    if isinstance(source, str | os.PathLike):
        with _opened(source) as file:
            return _read_file(file, Path(source), request)
    if isinstance(source, frames.Titled):
        return frames.read_mapping(source.titles, source.columns.__getitem__, request, "the data")
    if isinstance(source, Mapping):
        titles = list(source)
        return frames.read_mapping(titles, lambda i: source[titles[i]], request, "the data")
    return frames.read_frame(source, request)


def read_column(source: Any, name: str) -> Fields:
    return read(source, Request([name], [name], lambda _: True, sizes=[name])).columns[name]


def read_once(source: Any, requests: Sequence[Request], **options: Any) -> Any:
    """A source for each of the requests in turn. A lazy frame stays with its own engine."""
    is_frame = not isinstance(source, str | os.PathLike | Mapping | frames.Titled)
    if len(requests) < 2:
        return source
    if is_frame and frames.is_lazy(source):
        return frames.queries_of(source, [replace(each, **options) for each in requests])
    return Held(read(source, replace(joined(requests), **options)), requests)


def _opened(path: str | os.PathLike[str]) -> BinaryIO:
    """A file that can be read twice. What comes through a pipe is kept in memory."""
    if path == "-":
        return io.BytesIO(sys.stdin.buffer.read())
    file = Path(path).open("rb")  # noqa: SIM115
    if file.seekable():
        return file
    with file:
        return io.BytesIO(file.read())


def _read_file(file: BinaryIO, path: Path | None, request: Request) -> Sheet:
    """`path` is None for what was unpacked, which is not unpacked again."""
    start = file.read(32)
    size = file.seek(0, io.SEEK_END)
    file.seek(0)
    for signature, module in _COMPRESSIONS.items():
        if re.match(signature, start) and path is not None:
            with extras.reading("a compressed file"):
                content = importlib.import_module(module).decompress(file.read())
            return _read_file(io.BytesIO(content), None, request)
    for signature, kind in _NOT_READ.items():
        if start.startswith(signature):
            raise ValueError(f"this file is {kind}, which is not read; save its table as CSV")
    if start.startswith(_ZIP):
        return _read_zip(file, request, may_unpack=path is not None)
    if start.startswith(_OLD_OFFICE):
        return workbook.read_workbook(workbook.other_tabs(file), request)
    if start.startswith(b"PAR1"):
        return parquet.read_file(file, request)
    if package := packages.kind_of(start):
        return packages.read_package(file, path, package, request)
    with progress_of(size, "Reading", None) as advance:
        return text.read_text(file, request, advance)


def _read_zip(file: BinaryIO, request: Request, *, may_unpack: bool) -> Sheet:
    """A workbook, or an archive of one file."""
    import zipfile

    with extras.reading("an xlsx workbook or a zip archive"):
        archive = zipfile.ZipFile(file)
        names = archive.namelist()
        is_strict = "xl/workbook.xml" in names and _STRICT in archive.read("xl/workbook.xml")
    file.seek(0)
    if is_strict:
        raise ValueError(
            "this is a Strict Open XML workbook; save it as an ordinary xlsx or as CSV"
        )
    if "content.xml" in names or "xl/workbook.bin" in names:
        return workbook.read_workbook(workbook.other_tabs(file), request)
    if "[Content_Types].xml" in names or not may_unpack:
        return workbook.read_workbook(xlsx.tabs_of(file), request)
    members = [name for name in names if not (name.endswith("/") or _is_clutter(name))]
    if len(members) != 1:
        raise ValueError(
            f"a zip archive must hold one file, but this holds {checks.listed(members) or 'none'}"
        )
    with extras.reading("a zip archive"):
        content = archive.read(members[0])
    return _read_file(io.BytesIO(content), None, request)


def _is_clutter(member: str) -> bool:
    """What macOS adds to an archive."""
    return member.startswith("__MACOSX/") or member.endswith(".DS_Store")
