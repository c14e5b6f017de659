"""Catalogues of several sources, in the formats that journals and other lens codes keep."""

import gzip
import json
import warnings

import numpy as np
import pixrs
import polars as pl
import pytest
from astropy import units as u
from astropy.coordinates import SkyCoord
from astropy.table import MaskedColumn, Table
from helpers.lenses import DATA
from helpers.properties import trials
from hypothesis import given
from hypothesis import strategies as st
from pixrs.formats.conversion import convert_file
from pixrs.formats.tables.reading import convert_table
from pixrs.specification import resolve

TABLES = DATA / "tables"
SKY = {"z_lens": 0.35, "center": (150.1, 20.2)}
CENTER = SkyCoord(150.1, 20.2, unit="deg")
P1 = (1.5, [(-3.14, 36.13), (35.42, 0.70), (25.75, 22.63)])
P2 = (1.5, [(-2.02, 36.28), (35.73, 1.10), (25.50, 23.38)])
P3 = (2.1, [(-38.47, 7.30), (3.34, -36.99), (-21.22, -28.80)])
Q1 = (1.2, [(-1.95, 29.34), (-27.73, 8.36), (-21.39, 19.09)])
Q3 = (1.8, [(32.70, 0.40), (0.50, -31.60), (17.14, -25.87)])
POINTS = [*P1[1], *P2[1], *P3[1]]
IDS = ["1.1", "1.2", "1.3", "2.1", "2.2", "2.3", "3.1", "3.2", "3.3"]
ZS = [1.5] * 6 + [2.1] * 3
PLACES = CENTER.spherical_offsets_by(*(np.transpose(POINTS) * [[-1], [1]] * u.arcsec))


@pytest.fixture
def convert(tmp_path):
    def run(text, **options):
        (tmp_path / "images").write_text(text)
        return convert_table(tmp_path / "images", **SKY | options)

    return run


def assert_sources(spec, *expected):
    sources = spec.lenses[0].sources
    assert [source.z for source in sources] == [z for z, _ in expected]
    for source, (_, points) in zip(sources, expected, strict=True):
        found = sorted((image.x, image.y) for image in source.images)
        np.testing.assert_allclose(found, sorted(points), atol=0.02)


def listed(heading, *columns, separator=" "):
    rows = zip(columns[0], *zip(*POINTS, strict=True), *columns[1:], strict=True)
    return "\n".join([heading, *(separator.join(map(str, row)) for row in rows), ""])


@pytest.mark.parametrize(
    ("name", "z_source", "expected"),
    [
        ("knot-ids-a.txt", None, (P1, P2, P3)),
        ("lenstool-with-comment-a.cat", None, (P1, P2, P3)),
        ("all-in-one-source-a.txt", 1.5, (P1, P2)),
        ("blank-line-groups-a.txt", None, (P1, P2, P3)),
        ("no-redshift-a.cat", None, (P1, ((0.55, 8), P2[1]), P3)),
        ("deluxetable-a.tex", None, (P1, P3)),
        ("ds9-a.reg", 1.5, (P1, P2)),
        ("journal-table-a.vot", None, (P1, P3)),
        ("journal-table-c.fits", None, (Q1, Q3)),
        ("name-is-the-source-a.csv", None, (P1, P3)),
        ("gaia-source-id-a.csv", 2, ((2, [(1.14, 0.395), (-0.288, -0.257)]),)),
    ],
)
def test_samples(name, z_source, expected):
    done = convert_table(TABLES / name, z_source=z_source, **SKY)
    assert_sources(done.spec, *expected)
    assert any("grouped" in note or "one source" in note for note in done.notes)


def test_a_lenstool_list_has_no_galaxy_and_may_repeat_its_ids():
    spec = pixrs.read_table(TABLES / "lenstool-source-g.cat", z_lens=0.35)
    assert [(s.name, s.images[0].x) for s in spec.lenses[0].sources] == [("A", 22.1), ("G", -36.1)]
    done = convert_table(TABLES / "lenstool-repeated-ids.cat", z_lens=0.35)
    assert [len(source.images) for source in done.spec.lenses[0].sources] == [2, 2]
    assert "3, 4 has one image" in done.warnings[0]


@pytest.mark.parametrize(
    ("ids", "is_guess"),
    [
        ("1.1a 1.1b 1.1c 1.2a 1.2b 1.2c 2a 2b 2c", False),
        ("1.1.1 1.1.2 1.1.3 1.2.1 1.2.2 1.2.3 2.1.1 2.1.2 2.1.3", False),
        ("A200.1a A200.1b A200.1c A200.2a A200.2b A200.2c 7.1 7.2 7.3*", False),
        ("1_1 1_2 1_3 11_1 11_2 11_3 12-a 12-b 12-c", False),
        ("1 1 1 2 2 2 3 3 3", False),
        ("1.1a 1.2a 1.3a 1.1b 1.2b 1.3b 2.1 2.2 2.3", True),  # the letter is the knot
        ("1.1.1 1.2.1 1.3.1 1.1.2 1.2.2 1.3.2 2.1 2.2 2.3", True),
        ("1.1 1.2 1.3c 2.1 2.2 2.3 3.1 3.2 3.3", True),  # a candidate
        ("Aa1 Aa2 Aa3 Ab1 Ab2 Ab3 B1 B2 B3", True),
        ("Aa Ab Ac Ba Bb Bc Ca Cb Cc", True),
        ("E1 E2 E3 G1 G2 G3 H1 H2 H3", True),
        ("S1 S2 SX T1 T2 T3 U1 U2 U3", True),
        ("A B C A B C A B C", True),
        ("1.1 1.2 1.1 2.1 2.2 2.3 3.1 3.2 3.3", True),  # 1.10, after a spreadsheet
    ],
)
def test_ids_part_the_sources(convert, ids, is_guess):
    done = convert(listed("ID x y z", ids.split(), ZS))
    assert_sources(done.spec, P1, P2, P3)
    assert bool(done.warnings) == is_guess


def test_knots_are_parted_beside_a_column_of_systems(convert):
    ids = [f"{knot}{image}" for knot in ("1.1", "1.2", "2.1") for image in "abc"]
    systems = [1] * 6 + [2] * 3
    assert_sources(convert(listed("ID x y z system", ids, ZS, systems)).spec, P1, P2, P3)
    text = listed("image x y z system knot", "abc" * 3, ZS, systems, "111222111")
    assert_sources(convert(text).spec, P1, P2, P3)


def test_a_merger_draws_a_warning_and_an_option_settles_it(convert):
    text = listed("n x y z colour", range(9), ZS, "rrrgggbbb")
    assert "several sources merged" in " ".join(convert(text).warnings)
    done = convert(text, group_by="colour")
    assert_sources(done.spec, P1, P2, P3)
    assert done.warnings == ()
    knots = (TABLES / "knot-ids-a.txt").read_text()
    assert_sources(convert(knots, group_by="prefix").spec, (1.5, P1[1] + P2[1]), P3)
    with pytest.raises(pixrs.SpecError, match="Cannot group by"):
        convert(text, group_by="shape")


def test_lists_without_headings(convert):
    rows = [f"{x} {y}" for x, y in POINTS]
    blocks = [f"{rows[i]} {ZS[i]}\n{rows[i + 1]}\n{rows[i + 2]}\n" for i in (0, 3, 6)]
    done = convert("\n".join(blocks))
    assert_sources(done.spec, P1, P2, P3)
    assert "mirrored" in done.warnings[0]
    text = "".join(
        f"{i} {p.ra.deg} {p.dec.deg} {z}\n" for i, p, z in zip(IDS, PLACES, ZS, strict=True)
    )
    assert_sources(convert(text).spec, P1, P2, P3)
    assert convert(text, center=None).spec.lenses[0].center.dec == pytest.approx(20.2, abs=0.01)
    lenstool = listed("", "111222333", ["0.5 0.5 0"] * 9, ZS, [25] * 9)
    assert_sources(convert(lenstool).spec, P1, P2, P3)


@pytest.mark.parametrize(
    ("heading", "cells", "z"),
    [
        ("z_spec,z_phot,z_model", ["1.5,1.9,3", ",2.2,3", "-1,,3"], 1.5),
        ("zsp,zph,e_zph", ["99,2.1,0.2", ",2.0,0.2", ",2.2,0.3"], {"mean": 2.1, "sigma": 0.2}),
        ("zph,e_zph,E_zph", ["2,0.1,0.3"] * 3, {"mean": 2, "sigma": [0.1, 0.3]}),
        ("photo-z,z_min,z_max", ["2,1.5,2.25"] * 3, {"mean": 2, "sigma": [0.5, 0.25]}),
        ("z", ["$2.0^{+0.3}_{-0.1}$", "", ""], {"mean": 2, "sigma": [0.1, 0.3]}),
        ("z", ["2.0 [1.5-2.25]", "", ""], {"mean": 2, "sigma": [0.5, 0.25]}),
        ("z", ["(2.0)", "", ""], {"mean": 2, "sigma": 0.3}),
        ("z", ["1.5^a", "1.5*", "1.5 ± 0.001"], 1.5),
        ("z_model", ["2 ± 0.01"] * 3, {"mean": 2, "sigma": 0.3}),
        ("z,z_kind", ["2,model"] * 3, {"mean": 2, "sigma": 0.3}),
    ],
)
def test_kinds_of_redshift(convert, heading, cells, z):
    text = listed(f"id,x,y,{heading}", IDS, [*cells, *[cells[0]] * 6], separator=",")
    done = convert(text)
    assert done.spec.lenses[0].sources[0].to_dict()["z"] == z
    assert done.warnings == ()


@pytest.mark.parametrize("heading", ["z_Smith", "astro_unc", "delay_AB"])
def test_a_column_that_may_matter_is_warned_of(convert, heading):
    done = convert(listed(f"id x y z {heading}", IDS, ZS, [0.1] * 9))
    assert f"not used: {heading}" in done.warnings[0]


def journal_table():
    spectra = MaskedColumn(ZS, mask=[0, 1, 1] * 3)
    return Table(
        {
            "ID": IDS,
            "RAdeg": PLACES.ra.deg * u.deg,
            "DEdeg": PLACES.dec.deg * u.deg,
            "zspec": spectra,
        }
    )


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", ["votable", "fits", "ascii.mrt", "ascii.aastex", "ascii.latex"])
def test_what_astropy_writes(tmp_path, kind):
    journal_table().write(tmp_path / "t", format=kind)
    assert_sources(pixrs.read_table(tmp_path / "t", **SKY), P1, P2, P3)
    (tmp_path / "t.gz").write_bytes(gzip.compress((tmp_path / "t").read_bytes()))
    assert_sources(pixrs.read_table(tmp_path / "t.gz", **SKY), P1, P2, P3)


def test_parquet(tmp_path):
    x, y = np.transpose(POINTS)
    pl.DataFrame({"id": IDS, "x": x, "y": y, "z": ZS}).write_parquet(tmp_path / "t")
    assert_sources(pixrs.read_table(tmp_path / "t", **SKY), P1, P2, P3)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("unit", ["0.01 arcsec", "10 mas", "uas", "1e-5 deg"])
@pytest.mark.parametrize("kind", ["votable", "ascii.ecsv", "ascii.mrt"])
def test_units_with_a_factor(tmp_path, unit, kind):
    x, y = (np.transpose(POINTS) * u.arcsec).to(u.Unit(unit))
    Table({"ID": IDS, "x": x, "y": y, "z": ZS}).write(tmp_path / "t", format=kind)
    assert_sources(pixrs.read_table(tmp_path / "t", **SKY), P1, P2, P3)


BY_BYTE = """Byte-by-byte Description of file: table2.dat
--------------------------------------------------------------------------------
   Bytes Format Units   Label     Explanations
--------------------------------------------------------------------------------
   1-  3  A3    ---     ID        Image
   5-  6  I2    h       RAh       Hour of Right Ascension (J2000)
   8-  9  I2    min     RAm       Minute of Right Ascension (J2000)
  11- 17  F7.4  s       RAs       Second of Right Ascension (J2000)
      19  A1    ---     DE-       Sign of the Declination (J2000)
  20- 21  I2    deg     DEd       Degree of Declination (J2000)
  23- 24  I2    arcmin  DEm       Arcminute of Declination (J2000)
  26- 31  F6.3  arcsec  DEs       Arcsecond of Declination (J2000)
  33- 35  F3.1  ---     zsp       ? Spectroscopic redshift
--------------------------------------------------------------------------------
"""


def test_cds_tables_with_angles_in_parts(tmp_path, convert):
    south = SkyCoord(150.1, -0.2, unit="deg")
    places = south.spherical_offsets_by(*(np.transpose(POINTS) * [[-1], [1]] * u.arcsec))
    ras = places.ra.to_string(u.hour, sep=" ", precision=4, pad=True)
    decs = places.dec.to_string(sep=" ", precision=3, pad=True)
    rows = "".join(
        f"{i} {ra} {dec} {z}\n" for i, ra, dec, z in zip(IDS, ras, decs, ZS, strict=True)
    )
    assert_sources(convert(f"Title: A\n{'=' * 80}\n{BY_BYTE}{rows}", center=south).spec, P1, P2, P3)
    (tmp_path / "ReadMe").write_text(f"File Summary:\n\n{BY_BYTE}")
    (tmp_path / "table2.dat").write_text(rows)
    assert_sources(pixrs.read_table(tmp_path / "table2.dat", z_lens=0.35, center=south), P1, P2, P3)
    with pytest.raises(pixrs.SpecError, match="ReadMe"):
        pixrs.read_table(tmp_path / "ReadMe", **SKY)


def sexagesimal(sep=":"):
    ras = PLACES.ra.to_string(u.hour, sep=sep, precision=4, pad=True)
    return zip(
        IDS, ras, PLACES.dec.to_string(sep=sep, precision=3, alwayssign=True), ZS, strict=True
    )


def test_vizier_s_own_text(convert):
    head = "#RESOURCE=yCat\n#Column\tRAJ2000\t(A12)\tRight ascension\n\n"
    head += (
        '_RAJ2000\t_DEJ2000\trecno\tID\tRAJ2000\tDEJ2000\tz\ndeg\tdeg\t \t \t"h:m:s"\t"d:m:s"\t \n'
    )
    rows = [f"150\t20\t{n}\t" + "\t".join(map(str, row)) for n, row in enumerate(sexagesimal(" "))]
    assert_sources(convert(head + "---\t---\n" + "\n".join(rows)).spec, P1, P2, P3)


def test_a_deluxetable_as_authors_write_it(convert):
    rows = [
        rf"{i}\tablenotemark{{a}} & {ra} &"
        + "\n"
        + rf"  ${dec}$ & "
        + (rf"\multirow{{3}}{{*}}{{{z}}}" if i[-1] == "1" else r"\nodata")
        + r" & $2.3_{-0.2}^{+0.4}$ \\ % seen by MUSE"
        for i, ra, dec, z in sexagesimal()
    ]
    text = r"""\documentclass{aastex631}
\begin{deluxetable*}{lcccc}[ht]
\tablecaption{Images, with RA and Dec \label{tab:arcs}}
\tablehead{
\colhead{ID} &
\colhead{R.A.} &
\colhead{Decl.} & \multicolumn{2}{c}{Redshift} \\
\cline{4-5}
\colhead{} & \colhead{(J2000)} & \colhead{(J2000)} & \colhead{spec} & \colhead{phot} \\
\colhead{(1)} & \colhead{(2)} & \colhead{(3)} & \colhead{(4)} & \colhead{(5)}
}
\startdata
\cutinhead{Gold sample}
ROWS
\enddata
\tablecomments{1.1 is at 1.5 & 2.2}
\end{deluxetable*}"""
    done = convert(text.replace("ROWS", "\n".join(rows)))
    assert_sources(done.spec, P1, P2, P3)
    assert done.warnings == ()


@pytest.mark.parametrize("form", ["sexagesimal", "galactic", "labels apart", "colours", "one line"])
def test_ds9_regions(convert, form):
    lines = ["# Region file format: DS9 version 4.1", 'global color=green font="helvetica 10"']
    lines += ["galactic" if form == "galactic" else "icrs"]
    for (name, ra, dec, z), place in zip(sexagesimal(), PLACES, strict=True):
        a, d, g, label = place.ra.deg, place.dec.deg, place.galactic, f"text={{{name} z={z}}}"
        lines += {
            "sexagesimal": [f'ellipse({ra},{dec},0.5",0.3",20) # color=red {label}'],
            "galactic": [f"point({g.l.deg},{g.b.deg}) # point=cross {label}"],
            "labels apart": [f'circle({a},{d},0.5")', f"# text({a},{d + 3e-5}) {label}"],
            "colours": [f'circle({a}d,{d}d,0.5") # color=#00ff0{name[0]}'],
            "one line": [f'fk5;circle {a} {d} 1" # {label}'],
        }[form]
    done = convert("\n".join(lines), z_source=1.5)
    assert_sources(done.spec, P1, P2, (1.5, P3[1]) if form == "colours" else P3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# Region file format: DS9\nimage\ncircle(10,20,3)\n", "line 3: .*save them again in fk5"),
        ('{"mode": "MAP", "lensing_entities": []}', "COOLEST"),
        (
            "runmode\n reference 3 1 2\n end\nimage\n multfile 1 a.cat\n end\nfini\n",
            "Lenstool.*multfile",
        ),
        ("omega 0.3\nstartup 1 0 1\nlens sie 300 0 0\nend_startup\n", "glafic input"),
        ("1 3 2.0 0\n1 2 0 0.01 0 0 0 0\n-1 0 0 0.01 0 0 0 0\n", "line 1: .*3 images, but 2"),
        ("2\n2 2.0\n1 2 0.01 0 0 0 0\n-1 0 0.01 0 0 0 0\n", "2 sources, but 1"),
        ("id,x (mas/yr),y\nA,1,2\nB,-1,-1\n", "mas/yr"),
    ],
)
def test_what_cannot_be_read_is_named_in_one_line(cli, tmp_path, text, message):
    (tmp_path / "in").write_text(text)
    with pytest.raises(pixrs.SpecError, match=message) as error:
        convert_file(tmp_path / "in", tmp_path / "out.json", z_lens=0.3, z_source=2)
    assert "\n" not in str(error.value)


def wrapped(kind, values):
    array = {"type": "ndarray", "array": values, "dtype": "float64"}
    return {"type": "instance", "class_path": f"autoarray.{kind}", "arguments": {"values": array}}


DATASET = {
    "name": "point_0",
    "positions": [[-0.69, 0.947], [1.344, -0.381], [-0.617, -0.722], [-0.232, 1.096]],
    "positions_noise_map": [0.003] * 4,
    "time_delays": [13.3, 0, 25, 0],
    "time_delays_noise_map": [1.5, 0.5, 1.7, 0],
}
POINT_FILES = {
    "glafic": (TABLES / "taken-for-lenstool-a.dat").read_text(),
    "qlens": "zlens = 0.311 # PG 1115\n1 # sources\n4 1.722\n# x, y, error, flux\n"
    "0.947 -0.690 0.003 3.6 0.7 13.3 1.5\n-0.381 1.344 0.003 1 0.2 0 0.1\n"
    "-0.722 -0.617 0.003 -0.7 0.1 25 1.7\n1.096 -0.232 0.003 -2.4 0.5 0 0\n",
    "PyAutoLens": json.dumps(
        {
            "type": "instance",
            "class_path": "autolens.point.dataset.PointDataset",
            "arguments": {
                k: v if k == "name" else wrapped("Irregular", v) for k, v in DATASET.items()
            },
        }
    ),
    "older PyAutoLens": json.dumps([DATASET]),
}


@pytest.mark.parametrize("code", POINT_FILES)
def test_point_files_keep_their_errors(tmp_path, code):
    (tmp_path / "in").write_text(POINT_FILES[code])
    done = convert_file(tmp_path / "in", tmp_path / "out.json", z_lens=0.311, z_source=1.722)
    (source,) = pixrs.read_spec(tmp_path / "out.json").lenses[0].sources
    assert [(i.x, i.y, i.error) for i in source.images[:2]] == [
        (-0.381, 1.344, 0.003),
        (0.947, -0.69, 0.003),
    ]
    assert [(d.from_, d.to, d.days, d.error) for d in source.delays] == [
        ("2", "1", 13.3, 1.5),
        ("2", "3", 25, 1.7),
    ]
    assert done.warnings == ()


def test_members_from_lenstool_s_catalogue_or_a_table(tmp_path, convert):
    images = listed("id x y z", IDS, ZS)
    galaxies = CENTER.spherical_offsets_by([-10, 4] * u.arcsec, [5, -20] * u.arcsec)
    rows = [f"{i} {p.ra.deg} {p.dec.deg} 0.6 0.3 30 {18 + i} 0" for i, p in enumerate(galaxies)]
    (tmp_path / "gal.cat").write_text("\n".join(["#REFERENCE 0", *rows, "#3 1 1 1 1 0 9 0"]))
    (tmp_path / "rel.cat").write_text(
        "#REFERENCE 3 150.1 20.2\n0 10 5 .6 .3 30 18 0\n1 -4 -20 .6 .3 30 19 0"
    )
    frames = (
        {"where": galaxies, "MAG_AUTO": [18, 19], "q": [0.5, 0.5], "PA": [-60, 120]},
        {
            "dRA": [-10, 4, 1],
            "dDec": [5, -20, 1],
            "F814W": [18, 19, 99],
            "b/a": [0.5] * 3,
            "theta": [30] * 3,
        },
    )
    for members in (tmp_path / "gal.cat", tmp_path / "rel.cat", *frames):
        found = convert(images, members=members).spec.lenses[0].members
        values = [(m.x, m.y, m.mag, m.axis_ratio, m.angle) for m in found]
        np.testing.assert_allclose(
            values, [(10, 5, 18, 0.5, 30), (-4, -20, 19, 0.5, 30)], atol=1e-3
        )
    bright, faint = (
        convert(images, members={"x": [1, 2], "y": [1, 2], "flux": [100, 1]}).spec.lenses[0].members
    )
    assert faint.mag - bright.mag == pytest.approx(5)


@pytest.mark.parametrize(
    ("members", "options", "message"),
    [
        ({"x": [1], "y": [1]}, {}, 'need a column "mag"'),
        ({"x": [3000], "y": [1], "mag": [18]}, {}, "same centre and unit"),
        ({"ra": [150.1], "dec": [20.2], "mag": [18]}, {"center": None}, "--center"),
        ({"x": [1], "y": [1], "mag": [18]}, {"preset": "galaxy"}, 'preset "cluster"'),
    ],
)
def test_members_that_cannot_be_placed(convert, members, options, message):
    with pytest.raises(pixrs.SpecError, match=message):
        convert(listed("id x y z", IDS, ZS), members=members, **options)


@pytest.mark.parametrize("preset", [None, "calibrated"])
def test_a_cluster_s_polytope_stays_near_its_images(convert, preset):
    spec = convert(listed("id x y z", IDS, ZS), preset=preset).spec
    assert spec.preset == (preset or "cluster")
    lens = resolve(spec.replace(sampler="S")).lenses[0]
    assert (lens.pixrad, lens.symmetric, lens.priors.ring_slope) == (10, False, None)
    assert 40 < lens.maprad < 60


SAMPLES = [path.read_bytes() for path in sorted(TABLES.iterdir()) if path.suffix != ".fits"]
SAMPLES += [text.encode() for text in POINT_FILES.values()]
WORDS = (
    *'{}[]()\\&",;:#-.09 \n\t±^_$',
    "nan",
    "1e99",
    "1e-320",
    "G",
    " 0 ",
    "\n\n",
    "null",
    "1e999",
)
PIECES = st.binary(max_size=3) | st.sampled_from([word.encode() for word in WORDS])
EDITS = st.lists(st.tuples(st.integers(0, 2000), st.integers(0, 8), PIECES), min_size=1, max_size=3)


@trials(400)
@given(st.sampled_from(SAMPLES), EDITS)
def test_damaged_catalogues_give_a_result_or_a_pixrs_error(tmp_path, sample, edits):
    for place, length, piece in edits:
        start = place % len(sample)
        sample = sample[:start] + piece + sample[start + length :]
    (tmp_path / "in").write_bytes(sample)
    with warnings.catch_warnings(action="error"):
        try:
            convert_file(tmp_path / "in", tmp_path / "out.json", z_source=2, **SKY)
        except pixrs.SpecError:
            return
        assert resolve(pixrs.read_spec(tmp_path / "out.json")).lenses[0].pixel_size > 0
