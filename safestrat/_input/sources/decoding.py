"""The encoding of a text file."""

import codecs
import re
from typing import BinaryIO

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CHUNK = 2**20
_UTF8_LETTER = re.compile(rb"[\xc2-\xc5\xce-\xd1][\x80-\xbf]|[\xe2-\xed][\x80-\x9f\xa1-\xbf]{2}")
# Four high bytes in a row, other than a ruled line: a word in Cyrillic, say, but no Western one.
# Or three characters of Shift JIS.
_OTHER_SCRIPT = re.compile(
    rb"([\xa1-\xff])(?!\1{3})[\xa1-\xff]{3}|"
    rb"([\x81-\x9f])(?!\2{3})[@-\xfc](?:[\x81-\x9f][@-\xfc]){2}"
)


def encoding_of(file: BinaryIO, named: str | None) -> str:
    """One in which all of the file can be read. The file must be seekable."""
    if named is None and _is_plain_ascii(file):
        return "utf-8"
    encoding = named or _detect(file)
    try:
        line = _undecodable_line(file, encoding)
    except (LookupError, TypeError):
        raise ValueError(f"{encoding!r} is not a known text encoding") from None
    if line is not None:
        raise ValueError(
            f"line {line} is not text in {encoding}; name the file's with the option 'encoding'"
        )
    return codecs.lookup(encoding).name


def _is_plain_ascii(file: BinaryIO) -> bool:
    # One small buffer stays in the processor's cache.
    buffer, is_plain = bytearray(2**17), True
    while is_plain and (size := file.readinto(buffer)):  # type: ignore[attr-defined]
        del buffer[size:]
        is_plain = buffer.isascii() and 0 not in buffer
    file.seek(0)
    return is_plain


def _detect(file: BinaryIO) -> str:
    """The encoding that the bytes suggest, or a ValueError."""
    start = file.read(4096)
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) // 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    if even or odd:
        raise ValueError("this is neither text nor a known kind of file; save it as CSV")
    if _undecodable_line(file, "utf-8") is None:
        return "utf-8"
    # A UTF-8 file with a stray byte must be refused, not read as something else.
    if _first_line_with(file, _UTF8_LETTER):
        return "utf-8"
    if line := _first_line_with(file, _OTHER_SCRIPT):
        raise ValueError(
            f"line {line} is not UTF-8, and does not look like Windows-1252; name the file's "
            "with the option 'encoding', such as cp1251, gbk or cp1252"
        )
    return "cp1252"


def _first_line_with(file: BinaryIO, pattern: re.Pattern[bytes]) -> int | None:
    """The number of the first line that matches; None if none does."""
    file.seek(0)
    offset = 0
    while chunk := file.read(_CHUNK):
        if match := pattern.search(chunk):
            return _line_at(file, offset + match.start(), "latin-1")
        offset += len(chunk)
    return None


def _undecodable_line(file: BinaryIO, encoding: str) -> int | None:
    """The number of the first line that is not in this encoding; None if all are."""
    # str.encode refuses the codecs that are not for text, such as zip.
    "".encode(encoding)
    decoder = codecs.getincrementaldecoder(encoding)()
    file.seek(0)
    try:
        while chunk := file.read(_CHUNK):
            decoder.decode(chunk)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        return _line_at(file, file.tell() - len(error.object) + error.start, encoding)
    except UnicodeError:
        return 1
    finally:
        file.seek(0)
    return None


def _line_at(file: BinaryIO, offset: int, encoding: str) -> int:
    """The number of the line that holds this byte."""
    file.seek(0)
    return 1 + line_ends(file.read(max(offset, 0)).decode(encoding, "replace"))


def line_ends(text: str) -> int:
    """How many there are, of any kind."""
    return text.count("\n") + text.count("\r") - text.count("\r\n")
