"""Formats that lens modellers have and pixrs does not read, each with what to do instead."""

import re
from typing import NoReturn

from pixrs.specification.problems import Problems
from pixrs.support.decoding import Content, decode

_HEAD = 200_000
_AS_CSV = "save the table of images as CSV"
_BINARY = {
    b"%PDF-": ("a PDF", "copy the table of images into a text file, or get the journal's own file"),
    b"\xd0\xcf\x11\xe0": ("an Excel workbook", _AS_CSV),
    b"\x89HDF": ("an HDF5 file", _AS_CSV),
    b"\x93NUMPY": ("a NumPy array", _AS_CSV),
    b"\x89PNG": ("a picture", "mark its images with `pixrs app --image`"),
    b"\xff\xd8\xff": ("a picture", "mark its images with `pixrs app --image`"),
}
# Every pattern of an entry must be found.
_TEXT = (
    (
        (r"\A\s*\{", r'"lensing_entities"\s*:'),
        "a COOLEST file",
        "it holds a model, so give `pixrs convert` a table of the images' positions",
    ),
    (
        (
            r"(?mi)^[ \t]*(runmode|grille|potenti[ae]l|potfile)\w*\b[ \w.]*(#.*)?$",
            r"(?mi)^[ \t]*end\b",
        ),
        "a Lenstool parameter file (.par)",
        "give `pixrs convert` the list of images that its multfile line names, with --z-lens, and "
        "the catalogue of its potfile as --members",
    ),
    (
        (r"(?m)^[ \t]*startup[ \t]+\d+[ \t]+\d", r"(?m)^[ \t]*(lens|end_startup)\b"),
        "a glafic input file",
        "give `pixrs convert` the file that its readobs_point line names, with --z-lens",
    ),
    (
        (r"(?m)^[ \t]*(imgdata read|fit lens)\b",),
        "a qlens script",
        "give `pixrs convert` the file that its imgdata read line names",
    ),
    ((r"\A\s*#CRTF",), "a CASA region file", "save the regions in DS9's format"),
    (
        (r"(?i)\A\s*<(!doctype html|html)",),
        "a web page",
        "download the table itself, or copy its text",
    ),
)


def _known(content: Content) -> tuple[str, str] | None:
    for mark, (name, advice) in _BINARY.items():
        if content.data.startswith(mark):
            return f"{name} and not a text file", advice
    head = decode(content.data[:_HEAD]) if content.is_text else ""
    for patterns, name, advice in _TEXT:
        if all(re.search(pattern, head) for pattern in patterns):
            return name, advice
    return None


def recognises(content: Content) -> bool:
    return _known(content) is not None


def read_spec(content: Content) -> NoReturn:
    name, advice = _known(content) or ("", "")
    Problems(content.name).stop("", f"this is {name}. pixrs does not read it; {advice}")


def read_rows(content: Content, problems: Problems) -> None:
    if recognises(content):
        read_spec(content)
