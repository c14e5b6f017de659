"""`mock_cluster`: the lens file of a simulated cluster, and the truth beside it."""

import os
from typing import Any

import numpy as np
import polars as pl

from pixrs.presentation.progress_bars import progress_bar
from pixrs.specification import H0_TIMES_HUBBLE_TIME, Cosmology, Spec
from pixrs.specification.limits import MAX_IMAGES, MAX_MEMBERS, MAX_SEED
from pixrs.studies.arguments import check_count, check_number
from pixrs.studies.mocks.cluster_lens import Cluster, Images, draw_cluster
from pixrs.studies.mocks.saving import MockFiles
from pixrs.studies.mocks.systems import TRUE_H0, check_h0
from pixrs.support.errors import NumericalError

_REDSHIFTS = (1.0, 6.0)
_ROUNDS = 30


def mock_cluster(
    output: str | os.PathLike[str],
    *,
    sources: int = 20,
    members: int = 100,
    halos: int = 2,
    unknown_redshifts: int = 0,
    timed: int = 0,
    h0: float = TRUE_H0,
    position_error: float = 0.05,
    delay_error: float = 5.0,
    seed: int = 0,
    overwrite: bool = False,
    progress: bool = True,
) -> pl.DataFrame:
    """Write the lens file of a simulated cluster, and return the truth: a row for each image.

    `<stem>.truth.json` has those rows, and the lens as lenstronomy takes it. It needs lenstronomy.

    Args:
        output: The lens file to write. It may replace an earlier mock.
        sources: How many. Each has three images or more, listed in no order and with no parity.
        members: How many galaxies. A few dark clumps are added, and not listed.
        halos: How many elliptical NFW halos.
        unknown_redshifts: How many sources, from the last, are given only a range of redshifts.
        timed: How many sources, from the first, have their delays listed. With none, H0 is stated.
        h0: The true H0, in km/s/Mpc.
        position_error: Standard deviation of each coordinate of an image, in arcseconds.
        delay_error: Standard deviation of each delay, in days.
        seed: The same seed gives the same cluster.
        overwrite: Whether files that are no mocks may be replaced too.
        progress: Whether to draw a bar, in a terminal or a notebook.
    """
    check_count("sources", sources, 1, MAX_IMAGES // 5)
    check_count("members", members, 0, MAX_MEMBERS)
    check_count("halos", halos, 1, 10)
    check_count("unknown_redshifts", unknown_redshifts, 0, sources)
    check_count("timed", timed, 0, sources)
    check_count("seed", seed, 0, MAX_SEED)
    check_number("position_error", position_error, 0, 2)
    check_number("delay_error", delay_error, 0, 1e4)
    check_h0(h0)
    files, cosmology = MockFiles(output, overwrite), Cosmology().completed()
    random = np.random.default_rng(seed)
    cluster = draw_cluster(random, halos, members)

    listed, rows = [], []
    for number, (z, images) in enumerate(_sources(cluster, cosmology, sources, random, progress)):
        name, count = str(number + 1), len(images.positions)
        days = images.fermat * cosmology.time_scale(cluster.z_lens, z) * H0_TIMES_HUBBLE_TIME / h0
        order = random.permutation(count)
        names = [f"{name}.{place + 1}" for place in np.argsort(order)]
        seen = (images.positions + random.normal(0, 1, (count, 2)) * position_error).round(4)
        measured = (days + random.normal(0, 1, count) * delay_error).round(2)
        source: dict[str, Any] = {
            "name": name,
            "z": z if number < sources - unknown_redshifts else _REDSHIFTS,
            "images": [{"name": names[i], "x": seen[i, 0], "y": seen[i, 1]} for i in order],
        }
        if number < timed:
            error = {"error": delay_error} if delay_error else {}
            source["delays"] = [
                {"from": names[0], "to": names[i], "days": measured[i], **error}
                for i in range(1, count)
            ]
        listed.append(source)
        rows += [
            (
                name,
                names[i],
                z,
                *images.positions[i],
                images.parities[i],
                images.magnifications[i],
                days[i],
                *images.beta,
            )
            for i in order
        ]
    columns = ["source", "image", "z", "x", "y", "parity", "magnification", "days"]
    columns += ["source_x", "source_y"]
    truth = pl.DataFrame(rows, schema=columns, orient="row")
    galaxies = [
        dict(zip(("x", "y", "mag"), row, strict=True)) for row in cluster.members.round(3).tolist()
    ]
    lens = {
        "name": "mock cluster",
        "z_lens": cluster.z_lens,
        "sources": listed,
        "members": galaxies,
    }
    keys: dict[str, Any] = {"lenses": [lens], **({} if timed else {"h0": h0})}
    record = {
        "z_lens": cluster.z_lens,
        "lens_model_list": [name for name, _ in cluster.profiles],
        "kwargs_lens": [arguments for _, arguments in cluster.profiles],
        "kwargs_lens_are_for": "D_LS/D_S = 1",
        "images": truth.to_dicts(),
    }
    files.write(
        Spec(note=files.NOTE, preset="cluster", cosmology=cosmology, **keys), h0, seed, record
    )
    return truth


def _sources(
    cluster: Cluster, cosmology: Cosmology, count: int, random: np.random.Generator, progress: bool
) -> list[tuple[float, Images]]:
    found: list[tuple[float, Images]] = []
    with progress_bar("Mock sources", count, show=progress) as advance:
        for _ in range(_ROUNDS):
            redshifts = random.uniform(*_REDSHIFTS, 20 + 4 * (count - len(found))).round(3).tolist()
            strengths = [1 / cosmology.distance_ratio(cluster.z_lens, z) for z in redshifts]
            tried = zip(redshifts, cluster.sources(np.array(strengths), random), strict=True)
            new = [(z, images) for z, images in tried if images][: count - len(found)]
            found += new
            advance(len(new))
            if len(found) == count:
                return found
    raise NumericalError(
        "this cluster is too weak to make so many multiple images; try another seed"
    )
