"""Score the cluster preset on fresh mock clusters. It needs lenstronomy.

Each has 24 sources. Five are given only a range of redshifts, and four are kept out of the fit and
predicted from their first image.
"""

import argparse
import tempfile
import warnings
from collections import defaultdict
from pathlib import Path

import numpy as np
import pixrs
import polars as pl
from pixrs.presentation.progress_bars import progress_bar

SOURCES, UNKNOWN, KEPT_BACK = 24, 5, 4
NEAR = 5.0  # arcsec

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--clusters", type=int, default=20)
parser.add_argument("--seed", type=int, default=100, help="of the first")
parser.add_argument("--threads", type=int)


def ranks(seed, threads):
    """Each quantity's name, and the share of the models that lie below its truth."""
    with tempfile.TemporaryDirectory() as folder:
        keys = {"sources": SOURCES, "unknown_redshifts": UNKNOWN, "members": 60, "seed": seed}
        truth = pixrs.mock_cluster(path := Path(folder) / "mock.json", progress=False, **keys)
        spec = pixrs.read_spec(path)
    sources = spec.lenses[0].sources
    spec = spec.replace(lenses=[spec.lenses[0].replace(sources=sources[KEPT_BACK:])], seed=seed)
    with warnings.catch_warnings(action="ignore", category=pixrs.PixrsWarning):
        (lens,) = pixrs.fit(spec, models=100, threads=threads, progress=False).lenses

    for number, source in enumerate(lens.spec.sources):
        own = truth.filter(source=source.name)
        days, mu = own["days"].to_numpy(), own["magnification"].to_numpy()
        if source.z_prior:
            yield "hidden redshifts", np.mean(lens.source_redshifts[:, number] < own["z"][0])
        for rank in (lens.image_delays(number) < days - days[0]).mean(axis=0)[1:]:
            yield "delays of listed images", rank
        for rank in (abs(lens.image_magnifications(number)) < abs(mu)).mean(axis=0):
            yield "magnifications of listed images", rank

    for source in sources[:KEPT_BACK]:
        first, *later = truth.filter(source=source.name).sort("days").iter_rows(named=True)
        found = lens.predict(first["x"], first["y"], first["z"]).filter(pl.col("image").is_null())
        for image in later:
            apart = (pl.col("x_arcsec") - image["x"]) ** 2 + (pl.col("y_arcsec") - image["y"]) ** 2
            near = found.filter(apart < NEAR**2, parity=image["parity"]).sort(apart)
            near = near.unique("model", keep="first")
            for name, column, key in (
                ("places", "x_arcsec", "x"),
                ("delays", "delay_days", "days"),
            ):
                # An image that is not predicted at all counts as outside every interval.
                yield f"{name} of new images", (near[column] < image[key]).mean() or 0.0


def measure(clusters, seed, threads=None):
    found = defaultdict(list)
    with progress_bar("Clusters", clusters) as advance:
        for number in range(clusters):
            for name, rank in ranks(seed + number, threads):
                found[name].append(rank)
            advance(1)
    return {name: np.array(each) for name, each in found.items()}


if __name__ == "__main__":
    print(f"{'':32}{'number':>7}{'in 68 %':>9}{'in 95 %':>9}{'mean rank':>11}")
    for name, each in measure(**vars(parser.parse_args())).items():
        inner, outer = (np.mean(abs(each - 0.5) <= half) for half in (0.341, 0.475))
        print(f"{name:32}{len(each):7}{inner:9.0%}{outer:9.0%}{each.mean():11.2f}")
