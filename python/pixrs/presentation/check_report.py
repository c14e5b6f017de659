"""The report of `pixrs check`: the lenses as pixrs has understood them."""

from collections.abc import Iterator

from rich.console import Group, RenderableType
from rich.padding import Padding
from rich.text import Text

from pixrs.analysis.preview import Preview
from pixrs.analysis.result import hubble_origin
from pixrs.presentation.terminal import labelled, print_sections, remarks, table
from pixrs.specification import H0_TIMES_HUBBLE_TIME, ResolvedLens, ResolvedSource, ResolvedSpec
from pixrs.specification.distributions import Distribution, law
from pixrs.specification.values import Range
from pixrs.support.wording import counted, duration, figure, printable, size_in_bytes, time_span


def preview_json(preview: Preview) -> dict[str, object]:
    """What `--json` prints."""
    spec = preview.spec
    return {
        "fits": preview.hubble_range is not None,
        "hubble_range": preview.hubble_range,
        "h0_is": hubble_origin(spec),
        "models": spec.models,
        "unknowns": sum(preview.unknowns) + 1,
        "threads": preview.threads,
        "expected_seconds": preview.seconds,
        "expected_bytes": preview.memory,
        "notes": preview.notes,
        "warnings": preview.warnings,
        "lenses": [
            {key: value for key, value in lens.to_dict().items() if key not in _BULKY}
            | {"pixel_size": lens.pixel_size, "unknowns": unknowns, "hubble_range": allowed}
            for lens, unknowns, allowed in _each_lens(preview)
        ],
    }


_BULKY = ("stellar_map", "constraints")


def print_preview(preview: Preview) -> None:
    """The diagnosis of a spec that does not fit carries the warnings, so they are not repeated."""
    sections = [_lens(preview.spec, *lens) for lens in _each_lens(preview)]
    warnings = preview.warnings if preview.hubble_range else ()
    print_sections([*sections, labelled(_outlook(preview)), *remarks(preview.notes, warnings)])


def _each_lens(preview: Preview) -> Iterator[tuple[ResolvedLens, int, Range | None]]:
    return zip(preview.spec.lenses, preview.unknowns, preview.lens_ranges, strict=True)


def _lens(
    spec: ResolvedSpec, lens: ResolvedLens, unknowns: int, allowed: Range | None
) -> RenderableType:
    facts = [
        (
            "Map",
            f"{'symmetric' if lens.symmetric else 'asymmetric'}, pixrad {lens.pixrad}, maprad "
            f'{figure(lens.maprad)}", pixels of {figure(lens.pixel_size)}"',
        ),
        ("Shear", _shear(lens)),
        ("Priors", _priors(lens)),
        ("Unknowns", f"{unknowns:,}"),
        ("Hubble time", f"{time_span(allowed)}, by this lens alone" if allowed else "none fits"),
    ]
    if spec.is_posterior:
        facts = [facts[0], *_measurements(lens)]
    title = Text.assemble((printable(lens.name), "bold"), f" at z = {lens.z_lens:g}")
    body = [labelled(facts), *(p for s in lens.sources for p in _source(s, spec))]
    return Group(title, Padding(Group(*body), (0, 0, 0, 2), expand=False))


def _measurements(lens: ResolvedLens) -> Iterator[tuple[str, str]]:
    """What the posterior sampler takes beside the images."""
    if lens.position_error is not None:
        centre = "" if lens.center_error is None else f', and {lens.center_error:g}" for the centre'
        yield "Errors", f'{lens.position_error:g}" for an image{centre}'
    if lens.external_convergence:
        yield "κ_ext", _spread(lens.external_convergence)
    for mass in (*lens.point_masses, *lens.isothermal_spheres):
        yield (
            "Companion",
            f'at ({mass.x:.3f}, {mass.y:.3f}), θ_E = {_spread(mass.einstein_radius)}"',
        )
    for measured in lens.kinematics:
        yield "Dispersion", f"{measured.km_s:g} ± {measured.error:g} km/s"
    if lens.members:
        yield "Members", f"{len(lens.members):,}"


def _spread(value: Distribution) -> str:
    stated = law(value)
    return f"{stated.mean:.3g}" if stated.fixed else f"{stated.mean:z.3f} ± {stated.sigma:.2g}"


def _shear(lens: ResolvedLens) -> str:
    if lens.shear is None:
        return "none"
    if lens.shear.angle is None:
        return f"any direction, each component up to {lens.shear.max:g}"
    return (
        f"from mass near {lens.shear.angle:g} degrees (from +x toward +y), each component up to "
        f"{lens.shear.max:g}"
    )


def _priors(lens: ResolvedLens) -> str:
    def shown(value: object) -> str:
        if isinstance(value, tuple):
            return " to ".join("open" if end is None else shown(end) for end in value)
        return "on" if value is True else f"{value:g}" if isinstance(value, float) else str(value)

    settings = [
        f"{key} {shown(value)}"
        for key, value in vars(lens.priors).items()
        if value is not None and value is not False and key != "note"
    ]
    extras = ("point_masses", "isothermal_spheres", "external_convergence", "velocity_dispersion")
    return ", ".join([*settings, *(key for key in (*extras, *_BULKY) if getattr(lens, key))])


def _source(source: ResolvedSource, spec: ResolvedSpec) -> Iterator[RenderableType]:
    how = ", in arrival order " + ("as worked out" if source.order_found else "as listed")
    how = "" if spec.is_posterior and not source.order_is_stated else how
    z = _spread(source.z_prior) if source.z_prior and spec.preset == "cluster" else f"{source.z:g}"
    yield Text(f"\nSource {printable(source.name)} at z = {z}{how}")
    parities = source.stated_parities if spec.is_posterior else source.parities
    delays: list[list[str]] = [[] for _ in source.images]
    for delay, stated in zip(source.delay_ranges, source.delays, strict=True):
        days = f"{delay.low:g}" if delay.exact else f"{delay.low:g} to {delay.high:g}"
        if stated.error and not isinstance(stated.days, tuple):
            days = f"{stated.days:g} +{delay.high - stated.days:.3g} −{stated.days - delay.low:.3g}"
        delays[delay.later].append(f"{days} after {source.images[delay.earlier].name}")
    rows = (
        [
            image.name,
            parity or "free",
            *(f"{v:.4f}" for v in (image.x, image.y, r)),
            ", ".join(days),
        ]
        for image, parity, r, days in zip(
            source.images, parities, source.radii, delays, strict=True
        )
    )
    yield table(["image", "parity", 'x (")', 'y (")', 'radius (")', "delay (days)"], rows, left=2)


def _outlook(preview: Preview) -> Iterator[tuple[str, str]]:
    spec = preview.spec
    if not preview.hubble_range or preview.seconds is None:
        yield "Result", "no model fits"
        return
    low, high = preview.hubble_range
    yield "Result", "models exist"
    h0 = figure(H0_TIMES_HUBBLE_TIME / low)
    if high > low * (1 + 1e-6):
        h0 = f"{figure(H0_TIMES_HUBBLE_TIME / high)} to {h0}".replace("0.00 to", "up to")
    origin = {
        "measured": ", in trial models" * spec.is_posterior,
        "fixed": ", fixed",
        "assumed": ", assumed",
    }[hubble_origin(spec)]
    yield "Hubble time", f"{time_span(preview.hubble_range)} (H0 {h0} km/s/Mpc){origin}"
    run = f"{counted(spec.models, 'model')} on {counted(preview.threads, 'thread')}"
    other = (
        " by Algorithm S; the uniform sampler is often quicker" if spec.sampler == "uniform" else ""
    )
    yield "Expected time", f"about {duration(preview.seconds)} for {run}{other}"
    yield "Expected memory", f"about {size_in_bytes(preview.memory)}"
