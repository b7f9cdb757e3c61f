"""Tells what kind of source there is, by its content and never its name, and reads it."""

import importlib
import io
import os
import sys
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any, BinaryIO

from .._base.progress import progress_of
from . import extras, frames, header, packages, profiles, text, workbook, xlsx
from .request import Request, Sheet

_COMPRESSIONS = {b"\x1f\x8b": "gzip", b"BZh91AY&SY": "bz2", b"\xfd7zXZ\0": "lzma"}
_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"


def read(source: Any, request: Request) -> Sheet:
    """A path, with "-" for standard input; a mapping of columns; or a data frame."""
    if isinstance(source, str | os.PathLike):
        with _opened(source) as file:
            return _read_file(file, Path(source), request)
    if isinstance(source, Mapping):
        return frames.read_mapping(list(source), source.__getitem__, request, "the data")
    return frames.read_frame(source, request)


def _opened(path: str | os.PathLike[str]) -> BinaryIO:
    if path == "-":
        return io.BytesIO(sys.stdin.buffer.read())
    file = Path(path).open("rb")  # noqa: SIM115
    if file.seekable():
        return file
    with file:
        return io.BytesIO(file.read())


def _read_file(file: BinaryIO, path: Path | None, request: Request) -> Sheet:
    start = file.read(32)
    size = file.seek(0, io.SEEK_END)
    file.seek(0)
    for signature, module in _COMPRESSIONS.items():
        if start.startswith(signature) and path is not None:
            with extras.reading("a compressed file"):
                content = importlib.import_module(module).decompress(file.read())
            return _read_file(io.BytesIO(content), None, request)
    if start.startswith(_ZIP) and not _holds_other_workbook(file):
        return workbook.read_workbook(xlsx.tabs_of(file), request)
    if start.startswith((_ZIP, _OLD_OFFICE)):
        return workbook.read_workbook(workbook.other_tabs(file), request)
    if start.startswith(b"PAR1"):
        return _read_parquet(file, request)
    if kind := packages.kind_of(start):
        return packages.read_package(file, path, kind, request)
    with progress_of(size, "Reading", None) as advance:
        return text.read_text(file, request, advance or (lambda _: None))


def _holds_other_workbook(file: BinaryIO) -> bool:
    try:
        names = zipfile.ZipFile(file).namelist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return False
    finally:
        file.seek(0)
    return "content.xml" in names or "xl/workbook.bin" in names


def _read_parquet(file: BinaryIO, request: Request) -> Sheet:
    parquet = extras.library("pyarrow.parquet", "parquet", "Parquet")
    with extras.reading("a Parquet file"):
        source = parquet.ParquetFile(file)
        titles = source.schema_arrow.names
    named = header.positions(titles, request.names, "the file")
    others = profiles.unnamed(request, titles, named, source.metadata.num_rows)
    with extras.reading("a Parquet file"):
        table = source.read([titles[i] for i in sorted({*named, *others})])
    return frames.read_frame(table, request)
