"""GLASS input: its language, its units, and that nothing in it is ever run."""

import math
import warnings

import numpy as np
import pixrs
import pytest
from astropy.cosmology import LambdaCDM
from helpers.lenses import DATA
from helpers.properties import trials
from hypothesis import given
from hypothesis import strategies as st
from pixrs.formats.specs import parse_spec, spec_in
from pixrs.specification import resolve
from pixrs.support.decoding import Content

SAMPLE = DATA / "inputs" / "two-lenses.gls"
HEAD = """exclude_all_priors()
include_prior('lens_eq', 'time_delay', 'external_shear', 'external_mass', 'profile_steepness')
globject('Q')
zlens(0.311)
pixrad(5)
A, B, C, D = (0.355, 1.322), (-0.909, -0.714), (-1.093, -0.26), (0.717, -0.627)
"""
QUAD = "source(1.722, A, 'min', B, 'min', 13.3, C, 'sad', None, D, 'sad', None)\n"


def ratio(z_lens, z_source, densities=(0.28, 0.72)):
    cosmology = LambdaCDM(70, *densities)
    d = cosmology.comoving_distance([z_lens, z_source]).value
    return d[1] / (d[1] - d[0])


def delays(text):
    return {(d.from_, d.to): d.days for d in parse_spec(text).lenses[0].sources[0].delays}


def test_the_sample_has_pixrs_units():
    spec = pixrs.read_spec(SAMPLE)
    double, quad = spec.lenses
    assert (spec.sampler, spec.h0, spec.models) == ("uniform", (40, 100), 200)
    assert (double.symmetric, quad.symmetric, quad.priors.gradient_cone) == (True, False, 60)
    assert (double.priors.min_steepness, double.priors.smooth_center) == (0, False)
    f = ratio(0.63, 1.394, (0.27, 0.73))
    assert quad.shear.max == pytest.approx(0.3 / f)
    assert quad.point_masses[0].einstein_radius == pytest.approx(
        np.sqrt([0.01, 2]) / (math.pi * f) ** 0.5
    )
    assert [d.days for d in quad.sources[0].delays] == [(30, 33), (39.5, 42.5)]


def test_it_opens_wherever_a_lens_file_does(cli, tmp_path):
    settings = "include_prior('J3gradient')\nshear()\nhires(1, 3)\nsteepness(0, None)\n"
    (tmp_path / "q.gls").write_text(HEAD + settings + QUAD)
    status, out, _ = cli("check", tmp_path / "q.gls")
    assert (status, "hires" in out) == (0, True)
    assert "hires" in cli("convert", tmp_path / "q.gls", "-o", "q.json")[1]
    written, read = (resolve(pixrs.read_spec(name)) for name in ("q.json", "q.gls"))
    assert written.lenses == read.lenses
    assert cli("convert", tmp_path / "q.gls", "-o", "q.json", "--preset", "galaxy")[0] == 0
    assert resolve(pixrs.read_spec("q.json")).preset == "galaxy"


def test_defaults_are_those_of_glass():
    spec = parse_spec(HEAD + "shear(0.1)\nshear(0.1)\nmin_kappa(0.2)\nhubble_time(13.7)\n" + QUAD)
    lens, f = resolve(spec).lenses[0], ratio(0.311, 1.722)
    assert (spec.cosmology.omega_m, spec.hubble_time, lens.symmetric) == (0.28, None, False)
    assert lens.maprad == pytest.approx(math.hypot(0.355, 1.322) * 5 / 4)
    assert (lens.shear.max, lens.priors.min_kappa) == pytest.approx((0.2 / f, 0.2 / f))
    off = ("smoothing", "gradient_cone", "min_steepness", "elongation", "max_skew")
    assert [getattr(lens.priors, key) for key in off] == [None] * 5
    assert "'hubble_constant' is not included" in " ".join(spec.caveats)


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        ("delay(B, C, [-0.99, 3.99])", {("2", "3"): (0, 3.99)}),
        ("delay(D, A, -25)", {("1", "4"): (25.0)}),
        ("delay(A, D, [20, None])\ndelay(A, D, [None, 30])", {("1", "4"): (20, 30)}),
    ],
)
def test_a_delay_adds_to_the_order(more, expected):
    assert delays(HEAD + QUAD + more) == {("1", "2"): 13.3} | expected


def test_a_generated_file_in_python_2():
    text = (
        """import os, sys
import numpy as np
import matplotlib as mpl
mpl.use('Agg')
try:
\timport pygame
\tsound = True
except ImportError, e:
\tsound = False
print "reading %s" % os.path.join('a', 'b'), 3
"""
        + HEAD
        + """
rows = [A, 'min'] + [B, 'min', None] + [C, 'sad', None, D, 'sad', None]
lags = [None, 1 / 2, 0]
images = rows[:1] + rows[2::3]
if not sound and len(images) < 5 and isinstance(lags, (tuple, list, np.ndarray)):
    source(1.722, *rows)
else:
    sys.exit()
for i, lag in enumerate(lags):
    if lag:
        delay(images[i], images[i + 1], [lag - 0.25, lag * 3])
model(50)
while True: print 'a stray' \\ backslash
"""
    )
    assert delays(text) == {("2", "3"): (0.25, 1.5)}
    assert parse_spec(text).models == 50


def test_stars_are_read_beside_the_script(tmp_path):
    cells = [f"{i} {j} 0 0 0 {3.0 if (i, j) == (2, 1) else 0}" for i in range(3) for j in range(3)]
    (tmp_path / "stars.dat").write_text("\n".join(cells))
    (tmp_path / "q.gls").write_text(HEAD + QUAD + "leier_grid('stars.dat', 1.5, scale=2)")
    stars = pixrs.read_spec(tmp_path / "q.gls").lenses[0].stellar_map
    assert (stars.pixel_size, stars.values[1][2], np.sum(stars.values)) == (0.5, 1.5e10, 1.5e10)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("import os; os.system('touch ran')", "not allowed"),
        ("meta(a=open('ran', 'w'))", "not allowed"),
        ("__import__('os').mkdir('ran')", "not allowed"),
        ("x = ().__class__.__bases__", "not allowed"),
        ("exec('1')", "not allowed"),
        ("while True: pass", '"while" is not allowed'),
        ("f = lambda: 1", '"lambda" is not allowed'),
        ("x = [0] * 10**9", "over the limit"),
        ("x = 9**9**9", "out of range|too large"),
        ("x = '%999999999d' % 1", "cannot be read"),
        ("x = [[0 for i in range(9999)] for j in range(9999)]", "steps"),
        ("for i in range(99): A = A + A", "over the limit"),
        ("x = [1]; x.append(x); y = x == x", "cannot compare"),
        ("pixrad(L)", '"L", which is not defined'),
        ("minkappa(1)", 'did you mean "min_kappa"'),
        ("shear(-45)", "direction"),
        ("dgcone(45)", "PixeLens"),
        ("include_prior('J3gradiant')", 'did you mean "J3gradient"'),
        ("source(2, A, 'min', B, 'sad', 0)", "delay of 0"),
        ("source(2, A, 'min', B, 'sad')", "its delay"),
        ("external_mass(PointMass((1, 2)), 0, 1)", "does not take"),
        ("x = = 1", "Python"),
    ],
)
def test_the_rest_is_refused_with_its_line(tmp_path, monkeypatch, line, message):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(pixrs.SpecError, match=f"line 7: .*({message})"):
        parse_spec(HEAD + line + "\n" + QUAD)
    assert list(tmp_path.iterdir()) == []


WORDS = (*"0A*%,()[]:=.\n\t", "None", "-1", "1e30", "[]", "()", "'x'", "**", "os", "True", "listed")
PIECES = st.binary(max_size=2) | st.sampled_from([word.encode() for word in WORDS])


@trials(300)
@given(st.lists(st.tuples(st.integers(0, 2000), st.integers(0, 6), PIECES), min_size=1, max_size=2))
def test_damaged_scripts_give_a_spec_or_a_pixrs_error(edits):
    data = SAMPLE.read_bytes()
    for place, length, piece in edits:
        start = place % len(data)
        data = data[:start] + piece + data[start + length :]
    with warnings.catch_warnings(action="error"):
        try:
            spec = resolve(spec_in(Content(data)))
        except pixrs.SpecError:
            return
    assert spec.lenses[0].pixel_size > 0
