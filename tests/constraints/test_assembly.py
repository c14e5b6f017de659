import numpy as np
import pytest
from helpers.lenses import double, quad, spec_of
from pixrs import SpecError
from pixrs.constraints.assembly import assemble
from pixrs.constraints.power_law import ring_ratios
from pixrs.model.grid import Grid
from pixrs.specification import resolve
from scipy.sparse import csr_array

EVERY_MASS = {
    "point_masses": [{"x": 3.0, "y": -1.0, "einstein_radius": [0, 0.3]}],
    "isothermal_spheres": [{"x": -4.0, "y": 2.0, "einstein_radius": [0, 0.5]}],
    "external_convergence": [0, 0.1],
}


def program_of(lens, **keys):
    return assemble(resolve(spec_of(lens, **keys)))[0]


@pytest.mark.parametrize("symmetric", [True, False])
def test_the_operators_are_each_others_derivatives(symmetric):
    unknowns = program_of(quad(symmetric=symmetric, **EVERY_MASS)).unknowns
    points, step = np.array([[0.31, 1.22], [-0.93, -0.7], [2.9, -0.4]]), 1e-5

    def gradient(operator):
        return np.array([operator(points + d) - operator(points - d) for d in np.eye(2) * step])

    first = gradient(unknowns.potential) / (2 * step)
    second = gradient(unknowns.deflection).reshape(4, 3, -1)[[0, 1, 3]] / (2 * step)
    assert first.shape == (2, 3, len(unknowns.grid) + 5)
    np.testing.assert_allclose(unknowns.deflection(points), first, atol=1e-8)
    np.testing.assert_allclose(unknowns.hessian(points), second, atol=1e-7)


def test_constraints_know_their_kind_and_their_image():
    names = {(c.kind, c.label, c.source) for c in program_of(quad(), h0=[50, 90]).constraints}
    assert {("images", "A2", 0), ("order", "A1 before A2", 0), ("h0", "", None)} <= names
    assert ("delays", "from C to A1 (13.3 days)", 0) in names
    assert ("order", "C before A1", 0) not in names


@pytest.mark.parametrize(
    "priors",
    [
        {},
        {"smoothing": "pixelens", "gradient_cone": 90, "smooth_center": True},
        {"max_skew": 0, "elongation": 1, "ring_slope": [1, 1]},
        {"min_steepness": 0, "ring_slope": [0, 1.3], "max_skew": None},
    ],
)
@pytest.mark.parametrize("symmetric", [True, False])
def test_no_row_repeats_another_and_local_priors_stay_short(priors, symmetric):
    program = program_of(quad(priors=priors, symmetric=symmetric))
    block = program.block()
    rows = csr_array((block.values, block.indices, block.indptr)).toarray()
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    assert np.abs(np.triu(rows @ rows.T, 1)).max() < 1 - 1e-9
    local = [c for c in program.constraints if c.kind in ("smoothing", "gradient_cone")]
    assert max(c.limits.lengths.max() for c in local) <= 9


def test_a_kind_can_be_dropped():
    program = program_of(quad())
    relaxed = program.without(lambda constraint: constraint.kind in ("smoothing", "shear"))
    dropped = len(program.block().row_lower) - len(relaxed.block().row_lower)
    assert dropped == len(program.unknowns.grid) - 1
    assert np.isinf(relaxed.block().upper[program.unknowns.shear]).all()


@pytest.mark.parametrize("prior", ["smoothing", "gradient_cone", "min_steepness", "elongation"])
def test_a_prior_that_is_switched_off_has_no_rows(prior):
    assert prior in program_of(quad()).kinds
    assert prior not in program_of(quad(priors={prior: None})).kinds


def test_each_unknown_has_a_description():
    unknowns = program_of(double(**EVERY_MASS)).unknowns
    assert unknowns.describe(0) == "κ of pixel (0, 0)"
    assert [unknowns.describe(column) for column in range(unknowns.size - 7, unknowns.size)] == [
        "the shear",
        "point mass 1",
        "isothermal sphere 1",
        "the external convergence",
        *["the position of source 1"] * 2,
        "H0",
    ]


def test_power_law_ratios_at_their_known_limits():
    grid = Grid(20, 1.0, symmetric=True)
    assert ring_ratios(grid, 0.0) == pytest.approx(1.0)
    assert ring_ratios(grid, 1.0)[-1] == pytest.approx(19 / 20, rel=0.01)
    assert ring_ratios(grid, 2.5)[0] == 0  # The central pixel's mass diverges.


def test_an_aperture_beyond_the_map_is_refused():
    with pytest.raises(SpecError, match=r"(?s)velocity_dispersion.*maprad"):
        program_of(quad(velocity_dispersion={"radius": 5, "km_s": [200, 300]}))
