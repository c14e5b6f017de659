"""DS9's regions: a small shape on each image, labelled with its name."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from pixrs.formats.tables.table import Point, Remarks, Row, Table, check_size
from pixrs.specification.problems import Problems
from pixrs.specification.sky import offset, parse_angle
from pixrs.support.decoding import Content
from pixrs.support.text import listing, plain, shown

_EQUATORIAL = ("fk5", "icrs", "j2000")
_OTHER_SKY = {"fk4": "fk4", "b1950": "fk4", "galactic": "galactic"}
_FRAMES = re.compile(
    "fk[45]|icrs|j2000|b1950|galactic|ecliptic|image|physical|linear|detector|amplifier|wcs[a-z0]?"
)
_MARKS = "(?:(?:circle|box|diamond|cross|x|arrow|boxcircle) )?point|circle|ellipse|box|annulus"
_SHAPE = re.compile(
    rf"([+-]?)({_MARKS}|text|polygon|line|vector|ruler|compass|projection|segment|composite|[eb]?panda)"
    r"\s*[( ]\s*([+-]?\.?\d[^\s,)]*)[\s,]+([^\s,)]+)",
    re.IGNORECASE,
)
_QUOTED = r"""\{[^}]*\}|"[^"]*"|'[^']*'"""
_PROPERTY = re.compile(rf"\b(text|tag|color)\s*=\s*({_QUOTED}|\S+)")
_REDSHIFT = re.compile(r"(?i)[\s,;(\[]*\bz(?:_?s(?:pec)?)?\s*(?:=|(?=[~≈]))\s*([~≈]?[\d.]+)[)\]]?")
_HEAD = 20_000
_LONGEST_LINE = 2_000


class _Region(NamedTuple):
    place: str
    shape: str
    at: Point  # RA and Dec
    text: str
    tag: str
    color: str


def read_rows(content: Content, problems: Problems) -> Table | None:
    head = content.text[:_HEAD]
    has_shape = re.search(rf"(?im)^(?:\w+; ?)?(?:{_MARKS}) ?\([ +-]?\d", head)
    if not has_shape and not re.search(
        r"(?im)^#\s*Region file format|^(fk5|icrs|j2000)\s*(;|$)", head
    ):
        return None
    remarks = Remarks(["Read as DS9 regions."])
    regions = list(_regions(plain(content.text), remarks, problems))
    problems.check()
    images = _labelled(regions, remarks)
    if not images:
        problems.stop("", "these DS9 regions have no circle, point, box or ellipse")

    headings = ["name", "RA", "Dec", "z", "tag", "color"]
    if not any(image.text for image in images):
        for key in ("tag", "color"):
            if len({getattr(image, key) for image in images}) > 1:
                headings[headings.index(key)] = "source"
                remarks.doubt(f"The regions have no text, so each {key} was taken for a source.")
                break
    rows = []
    for image in images:
        z = _REDSHIFT.search(image.text)
        name, place = _REDSHIFT.sub("", image.text).strip(), [f"{a:.10f}" for a in image.at]
        rows.append(Row(image.place, [name, *place, z[1] if z else "", image.tag, image.color]))
    return Table(headings, rows, remarks=remarks)


def _statements(text: str, problems: Problems) -> Iterator[tuple[str, str]]:
    lines = text.split("\n")
    check_size(len(lines), 1, problems)
    for number, line in enumerate(lines, 1):
        parts = re.findall(r"(?:\{[^}]*\}|[^;])+", line[:_LONGEST_LINE])
        count = 0
        for part in parts if not re.match(r"\s*#(?!\s*text\s*\()", line) else ():
            statement = part.strip().lstrip("# ")
            count += bool(_SHAPE.match(statement))
            yield f"line {number}" + (f", region {count}" if count > 1 else ""), statement


def _regions(text: str, remarks: Remarks, problems: Problems) -> Iterator[_Region]:
    frame, skipped, usual = "physical", [], {"text": "", "tag": "", "color": ""}
    for place, statement in _statements(text, problems):
        keys = {key: value.strip("{}\"' ") for key, value in _PROPERTY.findall(statement)}
        shape = _SHAPE.match(statement)
        if _FRAMES.fullmatch(statement.lower()):
            frame = statement.lower()
        elif statement.startswith("global"):
            usual["color"] = keys.get("color", "")
        elif not shape:
            if re.search(r"\(", statement):
                problems.add(place, f"{shown(statement)} is not a DS9 region")
        elif shape[1] == "-" or not re.fullmatch(f"{_MARKS}|text", shape[2].lower()):
            skipped.append(place)
        elif frame not in (*_EQUATORIAL, *_OTHER_SKY):
            fault = f'these regions are in "{frame}" coordinates; save them again in fk5 or icrs'
            problems.stop(place, fault)
        else:
            if "text" not in keys and (bare := re.search(r"(?<!=)\{([^}]*)\}", statement)):
                keys["text"] = bare[1].strip()
            try:
                yield _Region(
                    place, shape[2].lower(), _sky(shape[3], shape[4], frame), **usual | keys
                )
            except ValueError as error:
                problems.add(place, str(error))
    if skipped:
        remarks.doubt(f"Lines, polygons and excluded regions were left out: {listing(skipped)}.")


def _sky(first: str, second: str, frame: str) -> Point:
    ra, dec = parse_angle(first, hours=frame != "galactic"), parse_angle(second, hours=False)
    if not (abs(ra) <= 360 and abs(dec) <= 90):
        raise ValueError(f"{shown(first)}, {shown(second)} is no place on the sky")
    if frame in _EQUATORIAL:
        return ra % 360, dec
    from astropy.coordinates import SkyCoord

    point = SkyCoord(ra, dec, unit="deg", frame=_OTHER_SKY[frame]).icrs
    return float(point.ra.deg), float(point.dec.deg)


def _labelled(regions: list[_Region], remarks: Remarks) -> list[_Region]:
    """The shapes that mark images. A label may be a region of its own, beside its shape."""
    shapes = [region for region in regions if region.shape != "text"]
    labels = [region for region in regions if region.shape == "text"]
    if not shapes:
        if labels:
            remarks.doubt("There are only labels, whose places were taken for those of the images.")
        return labels
    bare = [i for i, shape in enumerate(shapes) if not shape.text]
    if labels and 2 * len(bare) > len(shapes) and len(bare) * len(labels) < 1e6:
        gaps = (
            (math.hypot(*offset(*label.at, *shapes[i].at)), i, j)
            for i in bare
            for j, label in enumerate(labels)
        )
        used = set()
        for _, i, j in sorted(gaps):
            if not shapes[i].text and j not in used:
                shapes[i] = shapes[i]._replace(text=labels[j].text)
                used.add(j)
        remarks.doubt("Each shape took its name from the nearest label.")
    named = [shape for shape in shapes if shape.text]
    if len(shapes) > len(named) > len(shapes) / 2:
        left = listing(shape.place for shape in shapes if not shape.text)
        remarks.doubt(f"Regions without a name were left out: {left}.")
        return named
    return shapes
