"""Files of bounded size, and their text in any common encoding."""

import codecs
import os
import re
from functools import cached_property
from pathlib import Path

from pixrs.support.errors import SpecError
from pixrs.support.text import printable, shown

MAX_FILE_BYTES = 16 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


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
                return cls(file.read(MAX_FILE_BYTES + 1), Path(path))
        except (OSError, ValueError) as error:
            name = printable(os.fspath(path), 200)
            raise SpecError(f"Cannot read {name}: {getattr(error, 'strerror', error)}.") from None

    @cached_property
    def text(self) -> str:
        """Raises `SpecError` if it is not text, or is too long."""
        if self.data.startswith(b"PK\3\4"):
            raise SpecError(
                f"{self.name} is an ensemble, a spreadsheet or another archive, not text. Give a "
                "lens file, or save a table as CSV."
            )
        if len(self.data) > MAX_FILE_BYTES:
            raise SpecError(f"{self.name} is larger than the limit of {MAX_FILE_BYTES >> 20} MB.")
        text = decode(self.data)
        if "\0" in text:
            raise SpecError(f"{self.name} is not a text file.")
        if "```" in text:  # a fence that came along from a web page
            return re.sub(r"(?m)^```\w*$", "", text, count=2)
        return text


def decode(data: bytes) -> str:
    """Text in any common encoding, with plain line ends."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    head = data[:400]
    if encoding == "utf-8" and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
