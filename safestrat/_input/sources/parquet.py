"""Reads a Parquet file, or a folder of its parts."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO

from . import extras, frames, header, profiles
from .request import HEAD, Request, Sheet


def read_file(file: BinaryIO, request: Request) -> Sheet:
    parquet, kind = extras.library("pyarrow.parquet", "parquet", "Parquet"), "a Parquet file"
    with extras.reading(kind):
        source = parquet.ParquetFile(file)
        first = next(source.iter_batches(HEAD), None) or source.schema_arrow.empty_table()
    return _read(first, source.read, request, kind)


def read_folder(path: Path, request: Request) -> Sheet:
    """Folders such as day=3 give a column, as Hive and Spark write them."""
    dataset = extras.library("pyarrow.dataset", "parquet", "a folder of Parquet parts")
    kind = "a folder of Parquet parts"
    with extras.reading(kind):
        source = dataset.dataset(path, format="parquet", partitioning="hive")
        first = source.head(HEAD)
    if not source.files:
        raise ValueError(f"{path} is a folder with no Parquet parts in it")
    return _read(first, source.to_table, request, kind)


def _read(first: Any, read: Callable[[list[str]], Any], request: Request, kind: str) -> Sheet:
    """Of the other columns, only those that may be ids are read beyond the `first` rows."""
    titles = first.schema.names
    named = header.positions(titles, request.names, "the file")
    head, others = frames.head_of(titles, first.column, request)
    suspects = [others[i] for i in profiles.suspects(head, request)]
    with extras.reading(kind):
        table = read([titles[i] for i in sorted({*named, *suspects})])
    return replace(frames.read_frame(table, request), head=head)
