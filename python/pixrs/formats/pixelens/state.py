"""PixeLens state files as ensembles, and back.

A model lists each lens's unknowns in the same order as pixrs, but for three things: sources are
shifted, each lens ends with its own u = h / T, and a `zlens` lens has other units of mass.
"""

from pathlib import Path
from typing import BinaryIO

import numpy as np

from pixrs.formats.pixelens.input_reader import parse_pixelens
from pixrs.formats.pixelens.input_writer import format_pixelens
from pixrs.formats.pixelens.state_text import format_state, is_state, parse_state
from pixrs.model.model_set import ModelSet
from pixrs.model.record import Run
from pixrs.model.unknowns import Unknowns
from pixrs.specification import ResolvedLens, ResolvedSpec, resolve
from pixrs.specification.presets import paper_maprad
from pixrs.support.arrays import Floats
from pixrs.support.atomic import atomic_write
from pixrs.support.decoding import Content, decode
from pixrs.support.errors import SpecError

_SOURCE_SHIFT = 10.0  # arcsec; PixeLens has no negative unknowns
_SAME_SOURCE = 1e-4  # of the map radius: rays that land closer come from one source
_SAME_H = 5e-3  # relative; PixeLens's distances are off by up to about 1e-3


def write_models(ensemble: ModelSet, path: Path) -> tuple[str, ...]:
    """Write a state file, and return a note for each thing that it cannot hold."""
    text, notes = format_pixelens(ResolvedSpec.derived(ensemble.spec, models=len(ensemble)))
    written = parse_pixelens(text, "The input written for PixeLens")
    spec, columns = resolve(written.spec), []
    for lens, theirs, ratio in zip(ensemble.lenses, spec.lenses, written.unit_ratios, strict=True):
        unknowns = Unknowns(spec, theirs)
        masses = lens.points[:, unknowns.masses].copy()
        if theirs.shear:
            masses[:, unknowns.shear] = lens.shear @ unknowns.shear_basis
        sources = lens.source_positions.reshape(len(lens), -1) + _SOURCE_SHIFT
        u = 1 / (ensemble.hubble_time * unknowns.time_scale)
        columns += [masses * ratio, sources, u[:, None] * ratio]
    with atomic_write(path) as file:
        for piece in format_state(text, ensemble.lenses[0].unknowns.grid, np.hstack(columns)):
            file.write(piece.encode())
    return notes


def recognises(content: Content) -> bool:
    return is_state(decode(content.data))


def read_models(file: BinaryIO, path: Path) -> ModelSet:
    origin = str(path)
    state = parse_state(decode(file.read()), origin)
    parsed = parse_pixelens(state.input, origin)
    spec = resolve(parsed.spec)
    layouts = [Unknowns(spec, lens) for lens in spec.lenses]
    ends = np.cumsum([unknowns.size for unknowns in layouts])
    for number, model in enumerate(state.models, 1):
        if len(model) != ends[-1]:
            raise SpecError(
                f"{origin}: model {number} has {len(model)} numbers, but the input at the head of "
                f"the file calls for {ends[-1]}"
            )

    lenses, columns, hs, notes, warnings = [], [], [], [], []
    for unknowns, points, ratio, maprad_given in zip(
        layouts,
        np.split(np.array(state.models), ends[:-1], axis=1),
        parsed.unit_ratios,
        parsed.maprad_given,
        strict=True,
    ):
        lens = unknowns.lens
        points[:, unknowns.masses] /= ratio
        points[:, unknowns.masses.stop : -1] -= _SOURCE_SHIFT
        if not maprad_given:
            lens = _with_matching_maprad(spec, lens, points, origin)
            version = "2.20" if lens is unknowns.lens else "2.17 and earlier"
            notes.append(
                f"{lens.name}: the models fit the default maprad of PixeLens {version}, "
                f"{lens.maprad:.4g} arcsec."
            )
        if (miss := _place_sources(spec, lens, points)) > _SAME_SOURCE * lens.maprad:
            warnings.append(
                f"{lens.name}: in some models, rays through the images miss their source by up to "
                f"{miss:.2g} arcsec. Unless they were made with a tolerance, the file was altered."
            )
        lenses.append(lens)
        columns.append(points[:, :-1])
        hs.append(points[:, -1] / ratio * unknowns.time_scale)

    if not state.complete:
        notes.append(f"The file is cut short; its {len(state.models):,} whole models were read.")
    spec, h = _with_shared_h(spec, np.array(hs), origin)
    spec = ResolvedSpec.derived(spec, lenses=tuple(lenses), models=len(h))
    run = Run(version=None, notes=tuple(notes), warnings=tuple(warnings))
    return ModelSet(spec, np.column_stack([*columns, h]), run)


def _rays(spec: ResolvedSpec, lens: ResolvedLens, points: Floats) -> list[Floats]:
    """For each source, (models, images, 2): where the rays through its images land."""
    unknowns = Unknowns(spec, lens)
    masses = points[:, unknowns.masses].T
    return [
        source.positions - (unknowns.deflection(source.positions) @ masses).T / factor
        for source, factor in zip(lens.sources, unknowns.source_factors, strict=True)
    ]


def _scatter(rays: Floats) -> Floats:
    """For each model, how far apart they land."""
    scatter: Floats = np.ptp(rays, axis=1).max(axis=1)
    return scatter


def _with_matching_maprad(
    spec: ResolvedSpec, lens: ResolvedLens, points: Floats, origin: str
) -> ResolvedLens:
    """The lens with that version's default map radius under which the models make its images."""
    paper = max(paper_maprad(s.radii.min(), s.radii.max(), lens.pixrad) for s in lens.sources)
    old = ResolvedLens.derived(lens, maprad=float(paper) * (lens.pixrad + 1) / lens.pixrad)
    misses = [
        max(np.median(_scatter(rays)) for rays in _rays(spec, candidate, points))
        for candidate in (lens, old)
    ]
    if min(misses) > _SAME_SOURCE * lens.maprad:
        raise SpecError(
            f"{origin}: the models of {lens.name} do not make its images under the default map "
            f"radius of any PixeLens ({lens.maprad:.4g} or {old.maprad:.4g} arcsec). If you know "
            'the radius, add "maprad R" to the input at the head of the file.'
        )
    return lens if misses[0] <= misses[1] else old


def _place_sources(spec: ResolvedSpec, lens: ResolvedLens, points: Floats) -> float:
    """Move each source to where its rays meet, if they do so elsewhere; return the worst miss.

    The masses decide where a source is, whatever units a `zlens` file has stored it in.
    """
    worst, tolerance = 0.0, _SAME_SOURCE * lens.maprad
    for beta, rays in zip(Unknowns(spec, lens).sources, _rays(spec, lens, points), strict=True):
        met = rays.mean(axis=1)
        if _scatter(rays).max() < tolerance < np.abs(met - points[:, beta]).max():
            points[:, beta] = met
        worst = max(worst, np.abs(rays - points[:, None, beta]).max())
    return worst


def _with_shared_h(spec: ResolvedSpec, hs: Floats, origin: str) -> tuple[ResolvedSpec, Floats]:
    """h from each lens's own value of it, (lenses, models), and a spec that admits it."""
    h = hs[0]
    if not ((h > 0) & (np.ptp(hs, axis=0) <= _SAME_H * h)).all():
        raise SpecError(f"{origin}: some model's lenses do not share one positive Hubble time")
    (shortest, longest), low, high = spec.hubble_bounds, float(1 / h.max()), float(1 / h.min())
    if (
        shortest == longest
        and np.allclose(h * shortest, 1, atol=_SAME_H)
        and high < low * (1 + 1e-6)
    ):
        return spec, np.full_like(h, 1 / shortest)
    if shortest == longest or low < shortest * (1 - _SAME_H) or high > longest * (1 + _SAME_H):
        # The models were made with delays or bounds that PixeLens's input cannot state.
        spec = ResolvedSpec.derived(spec, h0=None, hubble_time=(low, high))
    return spec, h
