"""Files of bounded size, and their text in any common encoding."""

import codecs
import gzip
import io
import os
import re
import zlib
from functools import cached_property
from pathlib import Path

from pixrs.support.errors import SpecError
from pixrs.support.text import printable, shown

MAX_FILE_BYTES = 16 * 2**20

TABLE_MARKS = (b"SIMPLE  =", b"PAR1\x15")  # FITS and Parquet
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS = {0xDC00 + i: bytes([i]).decode("cp1252", errors="replace") for i in range(128, 256)}


class Content:
    """What a file holds, up to just past the limit on text: enough to tell its format."""

    def __init__(self, data: bytes, path: Path | None = None) -> None:
        self.data = data
        self.path = path
        self.name = printable(str(path), 200) if path else ""

    @classmethod
    def of(cls, path: str | os.PathLike[str]) -> "Content":
        if not isinstance(path, str | os.PathLike):
            raise SpecError(f"The path of a file is needed here, not {shown(path)}.")
        try:
            with Path(path).open("rb") as file:
                data = file.read(MAX_FILE_BYTES + 1)
            if data.startswith(b"\x1f\x8b"):
                data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_FILE_BYTES + 1)
            return cls(data, Path(path))
        except (OSError, ValueError, EOFError, zlib.error) as error:
            name = printable(os.fspath(path), 200)
            raise SpecError(
                f"Cannot read {name}: {getattr(error, 'strerror', None) or error}."
            ) from None

    @property
    def is_text(self) -> bool:
        """Whether it may be: a FITS file or an archive is not."""
        return not self.data.startswith((b"PK\3\4", *TABLE_MARKS))

    @property
    def is_guessed(self) -> bool:
        """Whether nothing in the file tells its encoding."""
        return self.is_text and _encoding(self.data) == "cp1252"

    @property
    def notes(self) -> tuple[str, ...]:
        """A sentence on the encoding, if the text is not UTF-8."""
        encoding = _encoding(self.data) if self.is_text else "utf-8"
        if encoding == "utf-8":
            return ()
        name = encoding.upper()
        if self.is_guessed:
            name = "Windows-1252 wherever it is not. Check any accented names"
        return (f"{self.name or 'The file'} is not UTF-8, and was read as {name}.",)

    def check_size(self) -> None:
        if len(self.data) > MAX_FILE_BYTES:
            raise SpecError(f"{self.name} is larger than the limit of {MAX_FILE_BYTES >> 20} MB.")

    @cached_property
    def text(self) -> str:
        """Raises `SpecError` if it is not text, or is too long."""
        if self.data.startswith(b"PK\3\4"):
            raise SpecError(
                f"{self.name} is an ensemble, a spreadsheet or another archive, not text. Give a "
                "lens file, or save a table as CSV."
            )
        self.check_size()
        text = decode(self.data)
        if "\0" in text:
            raise SpecError(f"{self.name} is not a text file.")
        if "```" in text:  # a fence that came along from a web page
            return re.sub(r"(?m)^```\w*$", "", text, count=2)
        return text


def _encoding(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    head = data[:400]
    if encoding == "utf-8" and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return "cp1252"
    return encoding


def decode(data: bytes) -> str:
    """Text in any common encoding, with plain line ends."""
    encoding = _encoding(data)
    if encoding == "cp1252":  # Only where it must be: one stray byte should not garble the rest.
        text = data.decode(errors="surrogateescape").translate(_WINDOWS)
    else:
        text = data.decode(encoding)
    if "\x1b" in text:  # Colours, in text that was saved from a terminal.
        text = re.sub(r"\x1b\[[\d;]{0,20}m", "", text)
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
