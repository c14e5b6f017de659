"""What the reports say of clusters."""

from collections.abc import Iterator
from dataclasses import asdict

import numpy as np

from pixrs.analysis.cluster_checks import Misses, aperture_masses, missing_images, rms
from pixrs.analysis.images import BRIGHT
from pixrs.analysis.statistics import Estimate
from pixrs.model.cluster_findings import ClusterFit, ImageFit
from pixrs.model.lens_set import LensSet
from pixrs.model.model_set import ModelSet
from pixrs.presentation import predicted
from pixrs.presentation.intervals import median_and_range
from pixrs.presentation.sections import Facts, Part, Rows, Section
from pixrs.specification import ResolvedSource
from pixrs.support.arrays import Floats
from pixrs.support.text import listing
from pixrs.support.wording import counted

_MOST_ROWS = 6  # of one table, in the terminal


def json_keys(ensemble: ModelSet) -> dict[str, object]:
    return {
        "clusters": [
            _json(*pair) for pair in zip(ensemble.lenses, ensemble.run.clusters, strict=False)
        ]
    }


def sections(ensemble: ModelSet) -> Iterator[Section]:
    for number, (lens, fit) in enumerate(zip(ensemble.lenses, ensemble.run.clusters, strict=False)):
        yield Section("How well it fits", [Facts([*_facts(lens, fit)])], number)
        yield Section("Aperture masses", _masses(lens), number)
        for title, note, rows in (
            ("Sources", "Misses in arcseconds, worst first:", _sources(lens, fit)),
            ("Fitted redshifts", "Redshifts that were fitted:", _redshifts(lens)),
            ("Images that the list lacks", _LACKING, _lacking(lens)),
            ("Predicted delays", "Days after the first image:", _delays(lens)),
        ):
            if more := max(len(rows.rows) - _MOST_ROWS, 0):
                first = Rows(rows.headers, rows.rows[:_MOST_ROWS], rows.left)
                rest = f"{note[:-1]} ({more:,} more in `pixrs report` and `--json`):"
                yield Section(title, [rest, first], number, terminal_only=True)
            if rows.rows:
                yield Section(title, [note, rows], number, page_only=bool(more))


_LACKING = f"Predicted, unlisted, and over {BRIGHT:.0%} as bright as the faintest listed image:"


def _facts(lens: LensSet, fit: ClusterFit) -> Iterator[tuple[str, str]]:
    spec, misses = lens.spec, Misses.of(fit)
    images = counted(lens.unknowns.first_images[-1], "image")
    members = counted(len(spec.members), "member")
    yield spec.name, f"{images} of {counted(len(spec.sources), 'source')}, and {members}"
    if misses.rms is not None:
        unsolved = f"; it has no solution near {counted(misses.unsolved, 'image')}"
        said = f"{misses.rms:.2f}″ rms, by the best model's lens equation"
        yield "Fitted", said + (unsolved if misses.unsolved else "")
    if len(spec.sources) > 1:
        yield (
            "Left out",
            (
                f"{misses.left_out_median:.2f}″ median, {misses.left_out_rms:.2f}″ rms: "
                "each source as the others predict it. Judge the model by this."
            ),
        )
    if fit.position_error:
        yield "Position error", f"{fit.position_error:.2g}″ on each axis, inferred"
    if fit.member_scatter:
        yield "Members", f"scatter by {fit.member_scatter:.0%} in mass about their light"
    pairs = zip(spec.sources, fit.sources, strict=True)
    if suspects := [name for pair in pairs for name in _suspects(*pair)]:
        yield "Misidentified?", f"{listing(suspects)}, left out of the rms"


def _suspects(source: ResolvedSource, fits: tuple[ImageFit, ...]) -> list[str]:
    names = zip(source.image_names, fits, strict=True)
    return [source.label(name) for name, fit in names if fit.suspect]


def _masses(lens: LensSet) -> list[Part]:
    (x, y), kpc, arcsec, masses = aperture_masses(lens)
    power = int(np.floor(np.log10(abs(masses[:, -1]).mean() or 1.0)))
    rows = [
        [f"{radius:g}", f"{angle:.1f}", *_spread(mass / 10.0**power)]
        for radius, angle, mass in zip(kpc, arcsec, masses.T, strict=True)
    ]
    headers = ["kpc", "arcsec", f"1e{power} M☉", "68 %"]
    return [f"Projected mass within circles about ({x:z.1f}, {y:z.1f}):", Rows(headers, rows, 0)]


def _sources(lens: LensSet, fit: ClusterFit) -> Rows:
    rows = []
    for source, images in sorted(
        zip(lens.spec.sources, fit.sources, strict=True), key=lambda p: -_left_out(p[1])
    ):
        fitted = _fitted(images)
        doubt = "misidentified?" if any(image.suspect for image in images) else ""
        numbers = ["" if fitted is None else f"{fitted:.2f}", f"{_left_out(images):.2f}"]
        rows.append([source.name, str(len(images)), *numbers, doubt])
    return Rows(["source", "images", "fitted", "left out", ""], rows)


def _redshifts(lens: LensSet) -> Rows:
    rows = [
        [source.name, *_spread(z)]
        for source, z in zip(lens.spec.sources, lens.source_redshifts.T, strict=True)
        if source.z_prior
    ]
    return Rows(["source", "z", "68 %"], rows)


def _lacking(lens: LensSet) -> Rows:
    rows = [
        [lens.spec.sources[each.source].name, *predicted.cells(each.image)]
        for each in missing_images(lens)
    ]
    return Rows(["source", *predicted.HEADERS], rows, 2)


def _delays(lens: LensSet) -> Rows:
    rows = [
        [source.name, name, parity, *_spread(days)]
        for number, source in enumerate(lens.spec.sources)
        if source.delays
        for name, parity, days in [
            *zip(
                source.image_names, lens.parities(number), lens.image_delays(number).T, strict=True
            )
        ][1:]
    ]
    return Rows(["source", "image", "parity", "days", "68 %"], rows, 3)


def _json(lens: LensSet, fit: ClusterFit) -> dict[str, object]:
    center, kpc, arcsec, masses = aperture_masses(lens)
    names = [source.name for source in lens.spec.sources]
    return {
        **{key: value for key, value in vars(fit).items() if key != "sources"},
        **asdict(Misses.of(fit)),
        "sources": [
            _source_json(lens, number, images) for number, images in enumerate(fit.sources)
        ],
        "missing_images": [
            {"source": names[each.source], **predicted.as_json(lens, each.image), "flux": each.flux}
            for each in missing_images(lens)
        ],
        "aperture_center": center,
        "aperture_masses": [
            {"kpc": radius, "arcsec": angle, "solar_masses": predicted.interval(mass)}
            for radius, angle, mass in zip(kpc.tolist(), arcsec.tolist(), masses.T, strict=True)
        ],
    }


def _source_json(lens: LensSet, number: int, fits: tuple[ImageFit, ...]) -> dict[str, object]:
    source = lens.spec.sources[number]
    magnifications, delays = lens.image_magnifications(number).T, lens.image_delays(number).T
    columns = source.image_names, lens.parities(number), fits, magnifications, delays
    return {
        "name": source.name,
        "z": predicted.interval(lens.source_redshifts[:, number]),
        "z_is_fitted": bool(source.z_prior),
        "rms": _fitted(fits),
        "left_out": _left_out(fits),
        "misidentified": any(fit.suspect for fit in fits),
        "images": [
            {"name": name, "parity": parity, **vars(fit)}
            | {"magnification": predicted.interval(mu), "delay_days": predicted.interval(days)}
            for name, parity, fit, mu, days in zip(*columns, strict=True)
        ],
    }


def _fitted(images: tuple[ImageFit, ...]) -> float | None:
    misses = [image.miss for image in images if image.miss is not None]
    return rms(misses) if misses else None


def _left_out(images: tuple[ImageFit, ...]) -> float:
    return rms([image.left_out for image in images])


def _spread(values: Floats) -> tuple[str, str]:
    return median_and_range(Estimate.of(values))
