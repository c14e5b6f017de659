"""Tables as astronomers write them. Unless a test says otherwise, each holds PG 1115+080."""

from pathlib import Path

import numpy as np
import pandas as pd
import pixrs
import polars as pl
import pytest
from astropy import units as u
from astropy.coordinates import SkyCoord
from astropy.table import MaskedColumn, QTable, Table
from pixrs.formats.tables.reading import convert_table
from pixrs.specification import resolve

POSITIONS = [(0.355, 1.322), (-0.909, -0.714), (-1.093, -0.26), (0.717, -0.627)]
NAMES = ("C", "A1", "A2", "B")
EXACT = {("C", "A1"): (13.3, 13.3), ("C", "B"): (25.2, 25.2)}
RANGED = {("C", "A1"): (11.8, 14.8), ("C", "B"): (23.2, 27.2)}
LOPSIDED = {("C", "A1"): (12.3, 14.8), ("C", "B"): (22.2, 27.2)}


@pytest.fixture
def convert(tmp_path):
    def run(text, encoding="utf-8", **options):
        path = tmp_path / "images.txt"
        path.write_bytes(text.encode(encoding))
        return convert_table(path, **{"z_lens": 0.311, "z_source": 1.722} | options)

    return run


def assert_b1115(spec, delays=None, tolerance=1e-6):
    (source,) = resolve(spec).lenses[0].sources
    assert source.image_names == NAMES
    assert source.parities == ("min", "min", "saddle", "saddle")
    np.testing.assert_allclose(source.positions, POSITIONS, atol=tolerance)
    found = {(d.from_, d.to): d.bounds for d in source.delays}
    assert found == {pair: pytest.approx(days) for pair, days in (delays or {}).items()}


def rows(heading, separator=",", scale=(1, 1), extra=("",) * 4):
    body = [
        separator.join(filter(None, [name, f"{x * scale[0]:.10g}", f"{y * scale[1]:.10g}"])) + more
        for name, (x, y), more in zip(NAMES, POSITIONS, extra, strict=True)
    ]
    return "\n".join([heading, *body[1:], body[0], ""])


WEST, EAST = (1, 1), (-1, 1)


@pytest.mark.parametrize(
    ("heading", "scale"),
    [
        ("image,x,y", WEST),
        ("ID,X,Y", WEST),
        ("Name , x [arcsec] , y [arcsec]", WEST),
        ("img,theta_x,theta_y", WEST),
        ('Component,Δx ("),Δy (")', WEST),
        ("label,x_mas,y_mas", (1000, 1000)),
        ("image,x (arcmin),y (arcmin)", (1 / 60, 1 / 60)),
        ("image,xpos,ypos", WEST),
        (",x,y", WEST),
        ("image,x (arcsec west),y (arcsec north)", WEST),
        ("image,-ΔRA,ΔDec", WEST),
        ("image,x (east),y", EAST),
        ("image,dRA,dDec", EAST),
        ("image,delta_ra,delta_dec", EAST),
        ("image,Δα cos δ (″),Δδ (″)", EAST),
        ("image,dRA*cos(Dec) [mas],dDec [mas]", (-1000, 1000)),
        ("image,ΔR.A. ('),ΔDecl. (')", (-1 / 60, 1 / 60)),
        ("image,RA offset,Dec offset", EAST),
        ("image,RA (arcsec),Dec (arcsec)", EAST),
        ("image,RA,Dec", EAST),
        ("image,East,North", EAST),
        ("image,dRA (deg),dDE (deg)", (-1 / 3600, 1 / 3600)),
    ],
)
@pytest.mark.parametrize("separator", [",", ";", "\t", " | ", "   ", " "])
def test_headings(convert, heading, scale, separator):
    if separator.isspace() and separator != "\t" and heading.startswith(","):
        heading = heading[1:]
    text = rows(separator.join(map(str.strip, heading.split(","))), separator, scale)
    assert_b1115(convert(text).spec)


TABLES = {
    "aligned, with gaps": (
        """image      x        y      delay   mag
           A1     -0.909   -0.714    13.3    16.9
           A2     -1.093   -0.260            17.3
           B       0.717   -0.627    25.2    18.9
           C       0.355    1.322     0      18.4""".replace("\n" + " " * 11, "\n"),
        EXACT,
    ),
    "short rows and comments": (
        "# positions x and y, from HST\n# name x y arrival time\n\n"
        "A1 -0.909 -0.714 113.3 # bright\n"
        "A2 -1.093 -0.26\n# B 9 9 9\nB 0.717 -0.627 125.2\nC 0.355 1.322 100\n",
        EXACT,
    ),
    "a row of units, and a rule": (
        "Image dRA dDec delay\n (mas) (mas) (days)\n----- --- ---\nA1 909 -714 13.3\n"
        "A2 1093 -260 ...\nB -717 -627 25.2\nC -355 1322 0\n",
        EXACT,
    ),
    "LaTeX": (
        r"""\begin{tabular}{lrrr}
        \hline
        Image & $\Delta\alpha$ (\arcsec) & $\Delta\delta$ (\arcsec) & $\Delta t$ (days) \\
        \hline
        A1 & $1.264\pm0.003$ & $-2.036 \pm 0.003$ & $13.3^{+1.5}_{-1.0}$ \\
        A2 & 1\farcs448 & $-$1.582 & \nodata \\
        B & $-0.362$ & $-1.949$ & $25.2_{-3}^{+2}$ \\
        C & $\equiv 0$ & $\equiv 0$ & 0 \\
        G & $0.355$ & $-1.322$ & -- \\
        \hline
        \end{tabular}""",
        LOPSIDED,
    ),
    "Markdown": (
        "| image | x | y | time delay | error |\n|:--|--:|--:|--:|--:|\n"
        "| A1 | -0.909 | -0.714 | 13.3 | 1.5 |\n| A2 | -1.093 | -0.26 | | |\n"
        "| B | 0.717 | -0.627 | 25.2 | 2 |\n| C | 0.355 | 1.322 | 0 | |\n",
        RANGED,
    ),
    "pasted from a paper": (
        "Table 2. Relative astrometry in RA and Dec\nImage ΔRA ΔDec Delay\n"
        "A1 0.909 ± 0.003 −0.714 ± 0.003 13.3 ± 1.5\nA2 1.093(3) −0.260(3) —\n"
        "B −0.717 +/- 0.003 −0.627±0.003 25.2(20)\nC −0.355 1.322 0\n"
        "Note. Errors are 1 sigma, from 3 exposures.\n",
        RANGED,
    ),
    "errors of positions and of delays": (
        "image,x,err,y,err,dt,err_lo,err_hi\nA1,-0.909,0.003,-0.714,0.003,13.3,1,1.5\n"
        "A2,-1.093,0.003,-0.26,0.003,,,\nB,0.717,0.003,-0.627,0.003,25.2,-3,+2\n"
        "C,0.355,0.003,1.322,0.003,0,0,0\n",
        LOPSIDED,
    ),
    "columns backwards": (
        "error,delay,y,x,id\n1.5,13.3,-0.714,-0.909,A1\n,,-0.26,-1.093,A2\n2,25.2,-0.627,0.717,B\n"
        ",0,1.322,0.355,C\n",
        RANGED,
    ),
    "delays in hours from a named image": (
        rows("image,x,y,delay from C (h)", extra=(",", ",319.2", ",n/a", ",604.8")),
        EXACT,
    ),
    "counted from a later image": (
        rows("image,x,y,delay", extra=(",-13.3", ",0", ",nan", ",11.9")),
        {("C", "A1"): (13.3, 13.3), ("A1", "B"): (11.9, 11.9)},
    ),
    "from a spreadsheet": (
        'sep=,\r\nMy lens,,,\r\n,,,\r\n"Image","x","y","Delay"\r\nA1,"-0,909","-0,714","13,3"\r\n'
        'A2,"-1,093","-0,26",#N/A\r\n,,,\r\nB,"0,717","-0,627","25,2"\r\nC,"0,355","1,322",0\r\n'
        'Total,"-0,93","-0,279","38,5"\r\n',
        EXACT,
    ),
    "tabs that line things up": (
        "image\t\tx\ty\nA1\t\t-0.909\t-0.714\nA2\t-1.093\t\t-0.26\nB\t\t0.717\t-0.627\n"
        "C\t\t0.355\t1.322\n",
        None,
    ),
    "remarks that run on": (
        rows("name x y notes", " ", extra=("", " the brightest of all", " blended", "")),
        None,
    ),
    "a column for each image": (
        "PG1115+080\n\tA1\tA2\tB\tC\tG\nPosition RA(arcsec)\t1.264±0.003\t1.448\t-0.362\t0\t0.355\n"
        "Dec(arcsec)\t-2.036\t-1.582\t-1.949\t0\t-1.322\nF160W\t15.7\t16.2\t17.7\t17.2\n",
        None,
    ),
    "spaces in names, units in cells, and a source": (
        'Component dx dy dt\nImage A1 -0.909" -0.714" 13.3d\nImage A2 -1.093 -0.26 -\n'
        "B* 0.717 -0.627 25.2days\nC 0.355 1.322 0\nG^a 0 0 -\nsource 0.01 0.1 -\n",
        EXACT,
    ),
    "a comment heads commas": (rows("# name x y"), None),
    "every delay 0": (rows("image,x,y,delay", extra=(",0",) * 4), None),
    "printed by pandas": (
        "  image      x      y\n0    A1 -0.909 -0.714\n1    A2 -1.093 -0.260\n"
        "2     B  0.717 -0.627\n3     C  0.355  1.322\n",
        None,
    ),
    "a galaxy by its type": (
        "id x y type\nA1 0.091 0.286 QSO\nA2 -0.093 0.74 QSO\nB 1.717 0.373 QSO\n"
        "C 1.355 2.322 QSO\nE 1 1 galaxy\n",
        None,
    ),
}


@pytest.mark.parametrize("kind", TABLES)
def test_layouts(convert, kind):
    text, delays = TABLES[kind]
    done = convert(text)
    assert_b1115(done.spec, delays)
    assert done.warnings == ()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
def test_encodings(convert, encoding):
    text = rows("Données de Genève\nimage;x (°);y (°)", ";", (1 / 3600, 1 / 3600))
    assert_b1115(convert(text.replace("-", "–").replace(".", ","), encoding).spec)


def on_sky(ra, dec):
    center = SkyCoord(ra, dec, unit="deg")
    x, y = np.transpose(POSITIONS) * u.arcsec
    return center, center.spherical_offsets_by(-x, y)


@pytest.mark.parametrize("place", [(169.570625, 7.76625), (0.0001, -0.0002), (321.5, -62.3)])
@pytest.mark.parametrize("form", ["decimal", ":", " ", "hms"])
@pytest.mark.parametrize("separator", [",", " "])
def test_ra_and_dec_agree_with_astropy(convert, place, form, separator):
    def words(point):
        if form == "decimal":
            return point.to_string("decimal", precision=9).split()
        marks = {} if form == "hms" else {"sep": form}
        return (
            point.ra.to_string(u.hour, precision=6, pad=True, **marks),
            point.dec.to_string(precision=5, pad=True, alwayssign=True, **marks),
        )

    center, images = on_sky(*place)
    lines = [("name", "RAJ2000", "DEJ2000")]
    lines += [(name, *words(image)) for name, image in zip(NAMES, images, strict=True)]
    text = "\n".join(separator.join(line) for line in lines)
    assert_b1115(convert(text, center=words(center)).spec, tolerance=1e-4)
    spec = convert(text + "\n" + separator.join(["lens galaxy", *words(center)])).spec
    assert_b1115(spec, tolerance=1e-4)
    assert resolve(spec).lenses[0].sky_center == pytest.approx(place, abs=1e-7)


def test_pixels_beside_ra_and_dec_are_passed_over(convert):
    _, images = on_sky(150, 2)
    lines = [f"{n},{5 * i},7,{p.ra.deg},{p.dec.deg}" for i, (n, p) in enumerate(zip(NAMES, images))]  # noqa: B905
    done = convert(
        "\n".join(["id,X_IMAGE,Y_IMAGE,ALPHA_J2000,DELTA_J2000", *lines]), center=(150, 2)
    )
    assert_b1115(done.spec, tolerance=1e-5)
    assert "not used: X_IMAGE, Y_IMAGE" in done.spec.note


def test_seconds_of_time(convert):
    text = rows("image,dRA (s),dDec (arcsec)", scale=(-1 / 7.5, 1))
    assert_b1115(convert(text, center=(10, 60)).spec)


@pytest.mark.parametrize(
    "parities",
    [
        ("Minimum", "min", "Saddle", "saddle point"),
        ("1", "1", "2", "2"),
        ("0", "0", "1", "1"),
        ("1", "1", "-1", "-1"),
        ("+", "+", "-", "-"),
        ("M", "M", "S", "S"),
        ("I", "I", "II", "-"),
    ],
)
def test_parities_in_any_notation(convert, parities):
    assert_b1115(convert(rows("image,x,y,parity", extra=[f",{p}" for p in parities])).spec)


def test_stated_parities_and_order_win(convert):
    done = convert(rows("image,x,y,parity", extra=[",min", ",saddle", ",min", ",saddle"]))
    assert done.spec.lenses[0].sources[0].image_names[:2] == ("C", "A2")
    done = convert(rows("image,x,y,order", extra=[",1", ",2", ",4", ",3"]))
    assert done.spec.lenses[0].sources[0].image_names == ("C", "A1", "B", "A2")


def test_redshifts_from_the_table(convert):
    text = rows("image,x,y,z", extra=(",", ",1.722", ",", ",1.722")) + "G,0,0,0.311\n"
    lens = convert(text, z_lens=None, z_source=None).spec.lenses[0]
    assert (lens.z_lens, lens.sources[0].z) == (0.311, 1.722)
    done = convert(text, z_lens=0.4)
    assert done.spec.lenses[0].z_lens == 0.4
    assert "0.4 was used, not 0.311" in done.warnings[0]


@pytest.mark.parametrize(
    "labels",
    [
        ("source,image", "core,A", ",B", "jet,A", ",B"),
        ("id", "1.1", "1.2", "2.1", "2.10"),
        ("id", "1a", "1b", "2a", "2b"),
        ("id,image", "7,a", "7,b", "8,a", "8,b"),
        ("image", "A", "B", "C", "D"),
    ],
)
def test_several_sources(convert, labels):
    cells = ("x,y,z", "1.4,5,1.41", "0.2,-1,1.41", "-1.5,-0.1,2", "2.9,3.5,2")
    text = "\n".join(map(",".join, zip(labels, cells, strict=True)))
    first, second = resolve(convert(text, z_source=None).spec).lenses[0].sources
    assert (first.z, first.positions.tolist()) == (1.41, [[1.4, 5], [0.2, -1]])
    assert (second.z, second.positions.tolist()) == (2, [[2.9, 3.5], [-1.5, -0.1]])


@pytest.mark.parametrize("heading", ["lens", "system", "name"])
def test_several_lenses(convert, heading):
    text = (
        f"{heading},image,x,y,delay,zl,zs\nJ1650,A,0,0,0,0.577,1.547\n,B,-0.223,-1.163,49.5\n"
        ",G,-0.017,-0.872\nB1600,G,0,0,,0.42,\nB1600,B,-0.11,-0.369,51,,1.59\n"
        "B1600,A,0.61,0.814,0,,\n"
    )
    first, second = resolve(convert(text, z_lens=None, z_source=None).spec).lenses
    assert (first.name, first.z_lens, second.name, second.z_lens) == ("J1650", 0.577, "B1600", 0.42)
    assert first.sources[0].positions.tolist() == [[0.017, 0.872], [-0.206, -0.291]]
    assert second.sources[0].delay_ranges == ((0, 1, 51, 51),)


@pytest.mark.parametrize(
    ("text", "delays", "warning"),
    [
        ("# in arcmin\n" + rows("image,x,y"), None, "speaks of arcmin"),
        (rows("image,x,y,dt", extra=(",0", ",13.3", ",-99", ",25.2")), EXACT, "A2's delay of -99"),
        (rows("image,x,y,dt_AB", extra=(",0", ",13.3", ",", ",25.2")), None, "not used: dt_AB"),
        (
            rows("image,x,y,delay", extra=(",", ",13.3", ",13.5", ",25.2")),
            EXACT | {("C", "A2"): (13.5, 13.5)},
            "counted from C",
        ),
        (
            rows("image,x,y,delay", extra=(",", ",13.3", ",", ",25.2")),
            {("A1", "B"): (11.9, 11.9)},
            "only the differences",
        ),
        (
            rows("image,x,y,delay", extra=(",0", ",13.3", ",13.3", ",25.2")),
            EXACT | {("C", "A2"): (13.3, 13.3)},
            "A1, A2 have the same time",
        ),
    ],
)
def test_guesses_draw_a_warning(convert, text, delays, warning):
    done = convert(text)
    assert_b1115(done.spec, delays)
    assert warning in done.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("A 1 2\nB -1 -0.5\n", "line of headings"),
        ("image,x,y\n", "no rows"),
        ("image,x,y\nA,1,2\n", "No source has two images"),
        ("image,x,y\nA,0,355,1,322\nB,1,2\n", "line 2: has 5 cells.*decimal commas"),
        ("image,x,y\nA,nan,1\nB,1,inf\n", '(?s)line 2, column "x".*line 3, column "y"'),
        ("image,x,y\nA,1,2\nB,,\nC,-1,-1", 'line 3, column "x": is empty'),
        ("image,x,y\nA,1,2\nA,-1,-1\n", '2 are called "A"'),
        ("image,x,X,y\nA,1,1,2\nB,-1,-1,-1\n", '"x" and "X" are duplicates'),
        ("image,x (pix),y (pix)\nA,1,2\nB,-1,-1\n", 'unit "pixels"'),
        ("image,x,y,delay (months)\nA,1,2,0\nB,-1,-1,2\n", 'unit "months"'),
        ("image,dRA (s),dDec\nA,0.1,2\nB,-0.1,-1\n", "need the declination"),
        ("image,x,y\nA,0,0\nB,1,2\n", "line 2: .*add a row called G"),
        ("image,x,y\nA,1,2\nB,-1,-1\nG,0,0\nlens,0.1,0\n", "line 5: is a second lens centre"),
        ("image,x,y\nA,355,1322\nB,-909,-714\n", "milliarcseconds"),
        ("id,RA (deg),Dec\nA,10:00:01,2\nB,10:00:00,2\nG,150,2", "looks like hours"),
        ("image,x,y\nA,1 mas,2\nB,-1,-1\n", '"1 mas" is not a finite number'),
        ("image,RA,Dec\nA,150.001,2.001\nB,150,2\n", "--center"),
        ("image,RA,Dec\nA,10:00:61,2\nB,150,92\nG,150,2", "(?s)not an angle.*at most 90"),
        ("image;x;y;delay\nA;1.5;2;0\nB;-1;-1;1,234\n", "thousands separator; write 1234"),
        ("image;x;y;delay\nA;1,5;2;0\nB;-1;-1;1.234\n", "thousands separator; write 1234"),
        ("image x y delay z\nA 1 2 0 1.7\nB -1 -1 1.7\n", "line 3: .*put - in each empty cell"),
        ("image,x,y,z\nA,1,2,1.7\nB,-1,-1,2.7\n", "line 3: .*2.7 here, but 1.7 in line 2"),
        ("image,x,y,parity\nA,1,2,mim\nB,-1,-1,saddle\n", 'did you mean "min"'),
        (rows("image,x,y,dt", extra=(",", ",13.3", ",", ",")), "line 2.*counted from"),
        ("#REFERENCE 2 10 10\n1.1 1 2 0 0 0 2 0\n", "only #REFERENCE 0"),
        ("#REFERENCE 3 10 10\n1.1 1 2 0 0 0 2 0\n1.2 1 2\n", "line 3: has 3 cells"),
    ],
)
def test_refusals_name_the_cause(convert, text, message):
    with pytest.raises(pixrs.SpecError, match=message):
        convert(text)


def test_missing_redshifts_are_both_named(convert):
    with pytest.raises(pixrs.SpecError, match=r"(?s)--z-lens.*--z-source"):
        convert(rows("image,x,y"), z_lens=None, z_source=None)


@pytest.mark.parametrize("ids", ["1.1 1.2 2.1 2.2", "1a 1b 2a 2b", "A1 A2 B1 B2", "1 1 2 2"])
def test_lenstool_offsets_run_west(convert, ids):
    places = ("12 5", "-3 -4", "-20 8", "9 -2")
    lines = [
        f"{name} {place} 0.5 0.5 0 {z} 25"
        for name, place, z in zip(ids.split(), places, (2, 2, 0, 0), strict=True)
    ]
    text = "\n".join(["#REFERENCE 3 150.0 60.0", "# id x y a b theta z mag", *lines])
    done = convert(text)
    lens = resolve(done.spec).lenses[0]
    assert [s.positions.tolist() for s in lens.sources] == [
        [[12, 5], [-3, -4]],
        [[-20, 8], [9, -2]],
    ]
    assert [s.z for s in lens.sources] == [2, 1.722]
    assert (lens.sky_center, lens.symmetric) == ((150, 60), False)
    assert "put at the z given" in done.warnings[0]
    # From a centre one arcsecond to the east, each image lies one further west.
    moved = resolve(convert(text, center=(150 + 2 / 3600, 60)).spec).lenses[0]
    assert moved.sources[0].positions[0] == pytest.approx([13, 5], abs=1e-6)


def columns():
    x, y = np.transpose(POSITIONS)
    return {"image": list(NAMES), "x": x, "y": y, "delay": [0, 13.3, None, 25.2]}


def astropy_table(kind):
    x, y = np.transpose(POSITIONS)
    hours = MaskedColumn(np.array([0, 13.3, 7, 25.2]) * 24, mask=[0, 0, 1, 0], unit="h")
    names = np.array(NAMES, dtype="S2")
    return kind({"ID": names, "dRA": -1000 * x * u.mas, "dDec": y * u.arcsec, "delay": hours})


@pytest.mark.parametrize(
    "make",
    [
        columns,
        lambda: pl.DataFrame(columns(), strict=False),
        lambda: pl.DataFrame(columns(), strict=False).lazy(),
        lambda: pd.DataFrame(columns()),
        lambda: pd.DataFrame(columns()).convert_dtypes().iloc[::-1],
        lambda: pd.DataFrame(columns()).set_index("image").rename_axis(None),
        lambda: astropy_table(Table),
        lambda: astropy_table(QTable),
    ],
)
def test_frames(make):
    spec = pixrs.read_table(make(), z_lens=0.311, z_source=1.722, name="PG 1115+080")
    assert_b1115(spec, EXACT)
    assert (spec.preset, spec.lenses[0].name) == ("galaxy", "PG 1115+080")


def test_sky_coordinates_in_python():
    center, images = on_sky(169.57, 7.77)
    table = QTable({"name": NAMES, "where": images.galactic})
    spec = pixrs.read_table(table, z_lens=0.311, z_source=1.722, center=center)
    assert_b1115(spec, tolerance=1e-5)


@pytest.mark.parametrize("kind", ["ascii.ecsv", "ascii.ipac"])
def test_standard_formats_keep_their_units(tmp_path, kind):
    astropy_table(Table).write(tmp_path / "images", format=kind)
    assert_b1115(pixrs.read_table(tmp_path / "images", z_lens=0.311, z_source=1.722), EXACT)


def test_guesses_are_python_warnings():
    with pytest.warns(pixrs.PixrsWarning, match="counted from C"):
        pixrs.read_table(columns() | {"delay": [None, 13, 14, 25]}, z_lens=0.3, z_source=2)


@pytest.mark.parametrize(
    "table", [None, 3, [], {"x": 1, "y": 2}, {"x": [1], "y": [1, 2]}, np.eye(2)]
)
def test_what_is_no_table_is_refused(table):
    with pytest.raises(pixrs.SpecError):
        pixrs.read_table(table, z_lens=0.3, z_source=2)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("position_error", ",0.003"),
        ("err", ",0.003"),
        ("sigma_x (mas),sigma_y (mas)", ",3,3"),
        ("dx,dy", ",0.003,0.003"),
        ("e_x,e_y", ",0.001,0.004123106"),
    ],
)
def test_position_errors_are_kept(convert, heading, cells):
    done = convert(rows(f"image,x,y,{heading}", extra=(cells,) * 4))
    assert [image.error for image in done.spec.lenses[0].sources[0].images] == [0.003] * 4
    assert done.warnings == ()


def test_the_origin_and_the_galaxy_have_errors_too(convert):
    text = "id,dRA (mas),dDec (mas)\nA,0,0\nB,223 ± 2,-1163 ± 2\nG,17 ± 30,-872 ± 30\n"
    lens = convert(text).spec.lenses[0]
    assert (lens.position_error, lens.center_error) == (0.002, 0.03)


def test_an_error_too_large_for_a_position_is_not_used(convert):
    done = convert(rows("image,x,y,sigma", extra=(",250",) * 4))
    assert done.spec.lenses[0].sources[0].images[0].error is None
    assert "too large" in done.warnings[0]


def test_other_galaxies_become_companions(convert):
    text = rows("image,x,y,mag", extra=(",18",) * 4) + "G1,0,0,17\nG2,4,3,19.5\nGX,0,0.6,\n"
    done = convert(text)
    assert_b1115(done.spec)
    lit, dark = done.spec.lenses[0].isothermal_spheres
    assert (lit.x, lit.y, dark.einstein_radius) == (4, 3, (0, 0.3))
    assert lit.einstein_radius[0] < 1.15 / 10**0.5 < lit.einstein_radius[1] < 0.6
    released = convert(text, preset="calibrated")
    assert released.spec.lenses[0].isothermal_spheres == ()
    assert "G2, GX was taken for another galaxy" in released.warnings[0]


def test_cosmograil_s_sign_is_found_and_told(convert):
    cells = (",0", ",-13.3^{+1.0}_{-1.5}", ",", ",-25.2^{+3}_{-2}")
    for heading in ("delay", "Δt_CX"):
        done = convert(rows(f"image,x,y,{heading}", extra=cells))
        assert_b1115(done.spec, LOPSIDED)
        assert "reversed" in done.warnings[0]
    for heading, extra in (("arrival time", cells), ("delay", (",0", ",-1 ± 1", ",", ",-2 ± 2"))):
        assert "reversed" not in convert(rows(f"image,x,y,{heading}", extra=extra)).spec.note


def test_errors_of_arrival_times_are_shared_by_their_delays(convert):
    done = convert(rows("image,x,y,t", extra=(",100 ± 3", ",113 ± 4", ",", ",125 ± 4")))
    (source,) = done.spec.lenses[0].sources
    assert [delay.error for delay in source.delays] == [5, 5]
    assert source.delay_covariance == ((25, 9), (9, 25))


def test_an_assumed_encoding_is_named(convert, cli, tmp_path):
    assert "Windows-1252" in convert(rows("# Genève\nimage,x,y"), "cp1252").notes[0]
    pixrs.write_spec(convert(rows("image,x,y"), name="Rië ?", preset="paper").spec, "lens.json")
    Path("lens.json").write_bytes(Path("lens.json").read_bytes().replace(b"?", b"\xe9"))
    with pytest.warns(pixrs.PixrsWarning, match="Windows-1252"):
        assert pixrs.read_spec("lens.json").lenses[0].name == "Rië é"
    assert "Windows-1252" in cli("check", "lens.json")[1]


def test_a_terminal_s_colours_are_no_part_of_a_heading(convert):
    assert_b1115(convert(rows("image,\x1b[1;31mx\x1b[0m,y")).spec)
