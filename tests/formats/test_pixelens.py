import math

import pixrs
import pytest
from helpers.lenses import double, spec_of
from pixrs.formats.pixelens.input_reader import parse_pixelens
from pixrs.formats.pixelens.input_writer import format_pixelens
from pixrs.specification import Cosmology, resolve, review

DOUBLE = "object Q\npixrad 5\nredshifts 0.5 2\ndouble\n1.5 0.2\n-0.5 0.1 40.5\n"
EVERYTHING = """
object First cosm 0.25 0.75 symm pixrad 7 maprad 2.5 redshifts 0.3 1.7 shear -45
minsteep 0.3 maxsteep 1.5 dgcone 30 kann 0.5 vdisp 1 200 300 ptmass 3 1 0.1 0.4
subdiv 3 cmax 4 verbose
quad 0.355 1.322  -0.909 -0.714 13.3  -1.093 -0.26 0  0.717 -0.627 1500
multi 3  2 0 1  -0.9 0 2 20  -0.1 0 3 0
object Second pixrad 4 zlens 0.28 shear 10 kann 0.8 ptmass 50 0 0 30
double 1.5 30 1 -12 0
multi 2 3 1 35 1 0 -15 2
g 13.7 models 50 random 7
"""


def test_every_keyword(read):
    spec = resolve(read(EVERYTHING))
    assert (spec.models, spec.seed, spec.hubble_time, spec.cosmology.omega_m) == (50, 7, 13.7, 0.25)
    lens, priors = spec.lenses[0], spec.lenses[0].priors
    assert (lens.name, lens.symmetric, lens.pixrad, lens.maprad) == ("First", True, 7, 2.5)
    assert (lens.z_lens, lens.shear.angle, lens.shear.max) == (0.3, -45, 0.1)
    assert (priors.min_steepness, priors.max_steepness, priors.gradient_cone) == (0.3, 1.5, 30)
    assert (priors.annulus_density, priors.smoothing) == (0.5, "pixelens")
    assert lens.velocity_dispersion.to_dict() == {"radius": 1, "km_s": [200, 300]}
    assert [math.pi * r**2 for r in lens.point_masses[0].einstein_radius] == pytest.approx(
        [0.1, 0.4]
    )
    quad, triple = lens.sources
    assert quad.parities == ("min", "min", "saddle", "saddle")
    assert quad.delay_ranges == ((0, 1, 13.3, 13.3), (2, 3, 1500, math.inf))
    assert (triple.parities, triple.delay_ranges) == (("min", "saddle", "max"), ((0, 1, 20, 20),))
    assert any("only a lower limit" in warning for warning in review(spec).warnings)


def test_a_cluster_has_units_of_its_own(read):
    lens = read(EVERYTHING).lenses[1]
    ratio = Cosmology(omega_m=0.25).distance_ratio(0.28, 1.5)
    assert ([source.z for source in lens.sources], lens.symmetric) == ([1.5, 3], False)
    assert lens.maprad == pytest.approx((math.hypot(1, 35) + 15) * 5 / 4)
    mass = math.pi * lens.point_masses[0].einstein_radius[1] ** 2
    ours = (lens.shear.max, lens.priors.annulus_density, mass)
    assert ours == pytest.approx((0.1 / ratio, 0.8 / ratio, 30 / ratio))


def test_defaults_and_oddities(read):
    assert (read(DOUBLE).models, read(DOUBLE + "g -1").h0) == (100, (50, 90))
    spec = read(DOUBLE + "maxsteep 0.4 delay 1 2 3 cosm 1 0")
    assert (spec.lenses[0].priors.max_steepness, spec.cosmology.omega_m) == (None, 0.3)
    assert len(spec.caveats) == 3
    assert read(DOUBLE * 2).lens_names == ("Q", "Q (2)")


@pytest.mark.parametrize(
    "content",
    [
        DOUBLE.replace("\n", " "),
        DOUBLE.replace(" ", "\n"),
        DOUBLE.replace("\n", " # a {comment} quad\r\n").encode("utf-16"),
        DOUBLE.upper().replace(" ", "\t").replace("-", "−"),
        DOUBLE.replace(".", ","),
        DOUBLE.replace("1.5 0.2", "1.5, 0.2,"),
        "A lens from 2007\n\n" + DOUBLE,
        f"#BEGIN INPUT\n{DOUBLE}#END INPUT\n#BEGIN PMAP\n5 5",
    ],
    ids=lambda _: "",
)
def test_files_as_saved(read, content):
    assert read(content).lenses == read(DOUBLE).lenses


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (DOUBLE.replace("pixrad", "pixradd"), r'line 2 \("pixradd"\).*did you mean "pixrad"'),
        (DOUBLE.replace("pixrad 5", ""), '"pixrad" is missing'),
        (DOUBLE.replace("pixrad 5", "pixrad 5.5"), r'line 2 \("pixrad"\).*whole number'),
        (DOUBLE.replace(" 40.5", ""), "delay of image 2 .* is missing before the file ends"),
        (DOUBLE.replace("0.2", "0.2 0"), r'line 6 \("40.5"\).*first image has no delay'),
        (DOUBLE.replace("0.2", "nan").replace("40.5", "x"), '(?s)line 5 .*nan.*line 6 \\("x"'),
        (DOUBLE.replace("40.5", "1,234"), "decimals or thousands"),
        (DOUBLE.replace("40.5", "-40"), "line 6.*sign convention"),
        (DOUBLE.replace("0.5 2", "2 0.5"), "line 3.*swapped"),
        (DOUBLE.replace("redshifts 0.5 2", ""), "images come after"),
        (DOUBLE + "pixrad 6", "line 7.*twice"),
        (DOUBLE + "multi 2 1 1 4 2 2 2 0", "a parity is 1"),
        (DOUBLE + "cosm 1 0 " + DOUBLE, "All share one"),
    ],
    ids=lambda _: "",
)
def test_faults_give_line_and_word(read, text, message):
    with pytest.raises(pixrs.SpecError, match=message):
        read(text)


def test_what_is_written_reads_back(read):
    spec = resolve(read(EVERYTHING))
    text, lacks = format_pixelens(spec)
    again = resolve(parse_pixelens(text).spec)
    assert lacks == ()
    assert again.lenses[0] == spec.lenses[0]
    assert again.lenses[1].sources == spec.lenses[1].sources
    assert again.lenses[1].priors.annulus_density == pytest.approx(
        spec.lenses[1].priors.annulus_density
    )


def test_what_cannot_be_written_is_named():
    (note,) = format_pixelens(resolve(spec_of(double(days=[40, 60], priors={"max_kappa": 9}))))[1]
    assert all(word in note for word in ("smoothing", "max_kappa", "the delay from A to B"))
