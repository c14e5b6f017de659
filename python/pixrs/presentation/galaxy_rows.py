"""What the reports say of galaxies that were fitted by the posterior sampler."""

from collections.abc import Iterator
from dataclasses import asdict

from pixrs.analysis import galaxy_dynamics
from pixrs.analysis.statistics import Estimate
from pixrs.model.galaxy_findings import ErrorBudget, GalaxyFindings, GalaxyFit
from pixrs.model.lens_set import LensSet
from pixrs.model.model_set import ModelSet
from pixrs.presentation.intervals import median_and_range
from pixrs.presentation.sections import Facts, Rows, Section
from pixrs.specification.distributions import law
from pixrs.support.arrays import Floats

_MOST_ROWS = 40  # in the terminal
_SURE = 0.995
_ONE_SIGMA = 0.1587


def json_keys(ensemble: ModelSet) -> dict[str, object]:
    found = ensemble.run.galaxies
    slope = asdict(Estimate.of(galaxy_dynamics.mean_slope(ensemble)))
    return {"mean_slope": slope, "galaxies": asdict(found) if found else None}


def sections(ensemble: ModelSet) -> Iterator[Section]:
    if (found := ensemble.run.galaxies) is None:
        return
    pairs = list(zip(ensemble.lenses, found.lenses, strict=True))
    headers = ["lens", "slope", "D_Δt (Mpc)", "χ² / dof", "p", "tension"]
    rows = [_row(lens, fit) for lens, fit in pairs]
    used = [k for k in range(len(headers)) if any(row[k] for row in rows)]
    table = Rows([headers[k] for k in used], [[row[k] for k in used] for row in rows])
    yield Section("How well each lens fits", [table], page_only=len(rows) > _MOST_ROWS)
    yield Section(
        "What H0 rests on" if found.budget else "The sample", [Facts([*_facts(ensemble, found)])]
    )
    for number, (lens, fit) in enumerate(pairs):
        if entries := [*_dispersions(lens), *_arrangements(lens, fit)]:
            yield Section(
                "Kinematics and order", [Facts(entries)], number, page_only=len(pairs) > 1
            )


def _spread(values: Floats) -> str:
    return "{} ({})".format(*median_and_range(Estimate.of(values)))


def _row(lens: LensSet, fit: GalaxyFit) -> list[str]:
    slope, far = Estimate.of(galaxy_dynamics.slope(lens)), fit.time_delay_distance
    return [
        fit.name,
        f"{slope.median:.2f} ± {(slope.q84 - slope.q16) / 2:.2f}",
        f"{far.median:.0f} +{far.q84 - far.median:.0f} −{far.median - far.q16:.0f}" if far else "",
        f"{fit.chi_squared:.1f} / {fit.degrees_of_freedom}",
        f"{fit.p_value:.2f}" if fit.p_value >= 0.01 else f"{max(fit.p_value, 1e-99):.0e}",
        "" if fit.tension is None else f"{fit.tension:+z.1f}σ",
    ]


def _facts(ensemble: ModelSet, found: GalaxyFindings) -> Iterator[tuple[str, str]]:
    spec = ensemble.spec
    assert spec.population is not None
    prior, measured = law(spec.population.mean_slope), sum(bool(x.kinematics) for x in spec.lenses)
    if prior.fixed:
        yield "Mean slope", f"{prior.median:.2f}, as stated"
    else:
        low, high = prior.quantile([_ONE_SIGMA, 1 - _ONE_SIGMA])
        drawn = _spread(galaxy_dynamics.mean_slope(ensemble))
        yield "Mean slope", f"{drawn}, from a prior of {low:.2f} to {high:.2f}"
    if found.budget:
        yield "Error on H0", _budget(found.budget, len(spec.lenses), measured)
    if found.agreement is not None:
        verdict = (
            "agree"
            if found.agreement > 0.05
            else "hardly agree"
            if found.agreement > 0.003
            else "disagree"
        )
        yield "Agreement", f"The lenses {verdict} on H0 (p = {max(found.agreement, 1e-9):.2g})."


def _budget(budget: ErrorBudget, lenses: int, measured: int) -> str:
    source = "the slope" if measured else "the assumed slope"
    shared = f", of which {budget.mean_slope:.1%} is its mean" if lenses > 1 else ""
    text = (
        f"{budget.total:.1%} in all: {budget.data:.1%} from the data, shapes and sheets, and "
        f"{budget.slope:.1%} from {source}{shared}."
    )
    if measured:
        return (
            f"{text} That takes the orbits as stated, and the profiles as power laws on average: "
            "one that flattens within the aperture would make H0 too low."
        )
    return f'{text} A velocity dispersion under "kinematics" would measure the slope instead.'


def _dispersions(lens: LensSet) -> Iterator[tuple[str, str]]:
    predicted = galaxy_dynamics.velocity_dispersions(lens).T
    for measured, values in zip(lens.spec.kinematics, predicted, strict=True):
        yield (
            "Dispersion",
            f"{_spread(values)} km/s; measured {measured.km_s:g} ± {measured.error:g}",
        )


def _arrangements(lens: LensSet, fit: GalaxyFit) -> Iterator[tuple[str, str]]:
    for each in fit.arrangements:
        if each.probability > 1 - _SURE:
            images = ", ".join(map("{} ({})".format, each.images, each.parities))
            of = f"source {each.source}: " if len(lens.spec.sources) > 1 else ""
            yield "Arrival order", f"{of}{images}, in {each.probability:.0%} of models"
