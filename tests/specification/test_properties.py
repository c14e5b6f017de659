"""What holds for any spec, and for any damage to a file."""

import json
import math
import warnings

import pixrs
import pytest
from helpers.lenses import DATA, double, example, quad, spec_of
from helpers.properties import trials
from hypothesis import given
from hypothesis import strategies as st
from pixrs.formats.conversion import convert_file
from pixrs.formats.lens_json import format_spec
from pixrs.formats.specs import parse_spec
from pixrs.specification import resolve, review


def ranges(low, high):
    return st.tuples(st.floats(low, high), st.floats(low, high)).map(sorted)


def maybe(**keys):
    return st.fixed_dictionaries({}, optional=keys)


NAMES = st.text(min_size=1, max_size=8).map(str.strip).filter(bool)


@st.composite
def sources(draw, center):
    count = draw(st.sampled_from([2, 4]))
    names = draw(st.lists(NAMES, min_size=count, max_size=count, unique=True))
    images = []
    for i, name in enumerate(names):
        radius, angle = draw(st.floats(0.2, 3)), 2 * math.pi * (i + draw(st.floats(0, 0.9))) / count
        x, y = center["x"] + radius * math.cos(angle), center["y"] + radius * math.sin(angle)
        images.append({"name": name, "x": x, "y": y} | draw(maybe(elongation=st.floats(0, 1))))
    days = st.floats(0, 500) | ranges(0, 500) | st.tuples(st.floats(0, 500), st.none())
    later = draw(st.lists(st.integers(1, count - 1), unique=True))
    delays = [{"from": names[i - 1], "to": names[i], "days": draw(days)} for i in later]
    extras = maybe(order=st.just("auto"), tolerance=st.floats(0, 1), note=st.text(max_size=8))
    return {"z": draw(st.floats(1.1, 9)), "images": images, "delays": delays} | draw(extras)


@st.composite
def lenses(draw):
    center = {"x": draw(st.floats(-5, 5)), "y": draw(st.floats(-5, 5))}
    mass = st.fixed_dictionaries(
        {"x": st.floats(9, 20), "y": st.floats(-20, 20), "einstein_radius": ranges(0, 2)}
    )
    extras = maybe(
        pixrad=st.integers(2, 50),
        maprad=st.floats(0.1, 9),
        symmetric=st.booleans(),
        shear=st.none() | maybe(max=st.floats(0, 1), angle=st.floats(-180, 180)),
        external_convergence=ranges(-0.2, 0.2),
        point_masses=st.lists(mass, max_size=2),
        isothermal_spheres=st.lists(mass, max_size=1),
        velocity_dispersion=st.fixed_dictionaries(
            {"radius": st.floats(0.1, 2), "km_s": ranges(100, 400)}
        ),
        priors=maybe(
            smoothing=st.sampled_from(["paper", "pixelens", None]),
            gradient_cone=st.none() | st.floats(1, 90),
            min_steepness=st.none() | st.floats(0, 0.5),
            ring_slope=st.none() | ranges(0.5, 2),
            annulus_density=ranges(0, 1),
        ),
    )
    found = draw(st.lists(sources(center), min_size=1, max_size=2))
    return {"z_lens": draw(st.floats(0.01, 1)), "center": center, "sources": found} | draw(extras)


SETTINGS = maybe(
    preset=st.sampled_from(["paper", "calibrated"]),
    models=st.integers(1, 10**7),
    seed=st.integers(0, 2**64 - 1),
    sampler=st.sampled_from(["S", "uniform"]),
    cosmology=maybe(omega_m=st.floats(0.1, 1)),
    h0=st.floats(40, 100) | ranges(40, 100),
    note=st.text(max_size=20),
)


@trials(25)
@given(st.lists(lenses(), min_size=1, max_size=2), SETTINGS)
def test_a_spec_survives_its_file(tmp_path, found, keys):
    spec = spec_of(*found, **keys)
    for form in (spec, resolve(spec)):
        pixrs.write_spec(form, tmp_path / "lens.json")
        again = pixrs.read_spec(tmp_path / "lens.json")
        assert again.model_dump() == form.model_dump()
        assert format_spec(resolve(again)) == format_spec(resolve(spec))


TEXTS = [
    *(DATA / "inputs" / name for name in ("order-auto.json", "commented.json")),
    *sorted(DATA.glob("inputs/*table*")),
    DATA / "inputs" / "lenstool-images.dat",
]
SAMPLES = [path.read_bytes() for path in TEXTS] + [
    b"object Q symm pixrad 5 cosm 0.3 0.7 redshifts 0.5 2 shear 4 ptmass 3 3 0 1 kann 0.5\n"
    b"double 1.5 0.2 -0.5 0.1 40\nobject C pixrad 4 zlens 0.3 vdisp 1 2 3 maxsteep 2\n"
    b"multi 3 2 20 0 1 -9 0 2 -1 1 3 g 14 models 9 random 1",
    b"lens source image dRA(mas) dDec dt err z parity order\nL 1 A 900 1.0 0 - 2 + 1\n"
    b"L 1 B -300 -0.2 40 2 2 - 2\nL - G 0 0 - - 0.3 - -\n",
]
PIECES = st.binary(max_size=3) | st.sampled_from(
    [w.encode() for w in (*'{}[]",;:#-.09 \n\t±', "nan", "1e99", "1e-320", "null", "G", " 0 ")]
)
EDITS = st.lists(st.tuples(st.integers(0, 2000), st.integers(0, 8), PIECES), min_size=1, max_size=3)


@trials(250)
@given(st.sampled_from(SAMPLES), EDITS)
def test_damaged_bytes_give_a_result_or_a_pixrs_error(tmp_path, sample, edits):
    is_table = b"{" not in sample and b"object" not in sample
    options = {"z_lens": 0.3, "z_source": 2} if is_table else {}
    if b"REFERENCE" in sample:
        options["center"] = 198.7718, 51.8175
    for place, length, piece in edits:
        start = place % len(sample)
        sample = sample[:start] + piece + sample[start + length :]
    (tmp_path / "in").write_bytes(sample)
    with warnings.catch_warnings(action="error"):
        try:
            convert_file(tmp_path / "in", tmp_path / "out.json", **options)
        except pixrs.SpecError:
            return
        assert resolve(pixrs.read_spec(tmp_path / "out.json")).lenses[0].pixel_size > 0


VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3)
    | st.sampled_from([0, 1, 1e-9, 1e6, -1.0, "auto", "max", "A", "C"]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from("xyz"), inner),
    max_leaves=4,
)  # fmt: skip


def slots(data):
    keys = data if isinstance(data, dict) else range(len(data)) if isinstance(data, list) else ()
    for key in list(keys)[:20]:
        yield data, key
        yield from slots(data[key])


@trials(150)
@given(
    st.sampled_from([example("version-1"), example("b1115"), TEXTS[0]]),
    st.lists(st.tuples(st.integers(0, 999), st.booleans(), VALUES), min_size=1, max_size=2),
)
def test_changed_values_give_a_result_or_a_pixrs_error(path, edits):
    data = json.loads(path.read_text())
    for place, delete, value in edits:
        if places := list(slots(data)):
            holder, key = places[place % len(places)]
            holder[key] = value
            if delete:
                del holder[key]
    with warnings.catch_warnings(action="error"):
        try:
            spec = resolve(parse_spec(json.dumps(data)))
        except pixrs.SpecError:
            return
        review(spec)
        assert all(0 < spec.time_scale(lens) < math.inf for lens in spec.lenses)


def moved(lens, move):
    source = lens["sources"][0]
    places = (move(image["x"], image["y"]) for image in source["images"])
    images = [i | {"x": x, "y": y} for i, (x, y) in zip(source["images"], places, strict=True)]
    return lens | {"sources": [source | {"images": images}]}


LENSES = [quad(), double(symmetric=False)]


@trials(6)
@given(st.sampled_from(LENSES), st.floats(-500, 500), st.floats(-500, 500))
def test_a_shift_with_the_centre_keeps_the_hubble_range(lens, dx, dy):
    shifted = moved(lens, lambda x, y: (x + dx, y + dy)) | {"center": {"x": dx, "y": dy}}
    expected = pixrs.hubble_range(spec_of(lens))
    assert pixrs.hubble_range(spec_of(shifted)) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("lens", LENSES, ids=["quad", "double"])
def test_a_quarter_turn_with_the_shear_keeps_the_hubble_range(lens):
    expected = pytest.approx(pixrs.hubble_range(spec_of(lens)), rel=1e-6)
    for _ in range(3):
        lens = moved(lens, lambda x, y: (-y, x)) | {"shear": {"angle": lens["shear"]["angle"] + 90}}
        assert pixrs.hubble_range(spec_of(lens)) == expected
    # The control: turning the shear alone does change it.
    assert (
        pixrs.hubble_range(spec_of(lens | {"shear": {"angle": lens["shear"]["angle"] + 30}}))
        != expected
    )


@pytest.mark.parametrize("days", [1e-300, 1e-12])
def test_a_delay_within_rounding_of_zero_survives_the_order_that_is_found(days):
    delays = [{"from": "B", "to": "A", "days": [days, None]}]
    resolved = resolve(spec_of(double({"order": "auto", "delays": delays})))
    assert resolved.lenses[0].sources[0].image_names[0] == "A"
    assert format_spec(parse_spec(format_spec(resolved))) == format_spec(resolved)
