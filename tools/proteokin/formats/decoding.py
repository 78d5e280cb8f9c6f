"""From a file to text: compression and encoding are told by content."""

import codecs
import gzip
import io
import math
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from proteokin.runtime.errors import InputError
from proteokin.runtime.progress import say

MAX_TABLE_BYTES = 8 * 2**30
# Real reports shrink 5 to 50 times. Far beyond that, an archive is refused before it fills the memory.
MAX_EXPANSION = 400
_BLOCK = 2**24
# An accented letter in UTF-8, or a whole word beyond ASCII, which no western language has.
_NOT_WESTERN = re.compile(rb"[\xc2\xc3][\xa0-\xbf]|[\x80-\x84\x86-\x95\x98-\x9f\xa1-\xff]{4}")

# UTF-32's marks begin with UTF-16's, so they are tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    """Return a file's content, unzipped if it is gzip."""
    try:
        if path.stat().st_size > MAX_TABLE_BYTES:
            raise _too_large(path)
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if not content.startswith(b"\x1f\x8b"):
        return content
    expanded = io.BytesIO()
    for block in _expanded(io.BytesIO(content), len(content), MAX_TABLE_BYTES, path):
        expanded.write(block)
    return expanded.getvalue()


def check_expansion(path: Path) -> None:
    """Refuse a gzip file that another library will read, if it is damaged or expands without end."""
    with path.open("rb") as stream:
        if stream.peek(2).startswith(b"\x1f\x8b"):
            for _ in _expanded(stream, path.stat().st_size, math.inf, path):
                pass


def check_archive(content: bytes, name: str) -> None:
    """Refuse a workbook that expands without end. One that is damaged is left to its reader."""
    # zipfile answers a version of the format that it does not know with the last of these errors.
    with (
        suppress(zipfile.BadZipFile, OSError, ValueError, NotImplementedError),
        zipfile.ZipFile(io.BytesIO(content)) as archive,
    ):
        if sum(member.file_size for member in archive.infolist()) > _limit(len(content), MAX_TABLE_BYTES):
            raise _too_large(Path(name))


def _limit(size: int, most_bytes: float) -> float:
    return min(most_bytes, max(MAX_EXPANSION * size, 4 * _BLOCK))


def _expanded(stream: BinaryIO, size: int, most_bytes: float, path: Path) -> Iterator[bytes]:
    limit = _limit(size, most_bytes)
    try:
        with gzip.GzipFile(fileobj=stream) as archive:
            while block := archive.read(_BLOCK):
                if archive.tell() > limit:
                    raise _too_large(path)
                yield block
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{path.name} is a damaged or incomplete gzip file. Copy or export it again.") from None


def as_text(content: bytes, name: str) -> io.TextIOWrapper:
    """Return a stream of lines, whatever their ends."""
    encoding = _encoding(content)
    if encoding in ("utf-8", "utf-8-sig") and b"\0" in content:
        raise InputError(f"{name} is not a text table. Save it as CSV, TSV or an Excel workbook (.xlsx).")
    if not _decodes(content, encoding):
        if encoding != "utf-8" or not _decodes(content, "cp1252"):
            raise InputError(f"{name} is damaged, or in an unknown encoding. Save it as UTF-8.")
        if _NOT_WESTERN.search(content):
            raise InputError(
                f"{name} mixes UTF-8 with another encoding, or is in a Cyrillic, Greek or Asian code page. "
                "Save it as UTF-8."
            )
        encoding = "cp1252"
        say(f"{name} is not UTF-8, and was read as Windows-1252. If names look wrong, save it as UTF-8.")
    return io.TextIOWrapper(io.BytesIO(content), encoding=encoding, newline=None)


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # UTF-16 without a mark: every other byte of a Latin header is zero.
    even, odd = content[0:16:2], content[1:16:2]
    if odd and all(even) and not any(odd):
        return "utf-16-le"
    return "utf-16-be" if odd and all(odd) and not any(even) else "utf-8"


def _decodes(content: bytes, encoding: str) -> bool:
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        for start in range(0, len(content), _BLOCK):
            decoder.decode(content[start : start + _BLOCK])
        decoder.decode(b"", final=True)
    except UnicodeError:
        return False
    return True


def _too_large(path: Path) -> InputError:
    return InputError(
        f"{path.name} is larger than a table may be ({MAX_TABLE_BYTES // 2**30} GiB, and {MAX_EXPANSION} times "
        "its compressed size). Export fewer columns, or export it in parts."
    )
