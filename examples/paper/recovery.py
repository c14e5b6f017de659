"""The paper's two tests on lenses with a known Hubble time.

Its own mock lenses are not to be had, so these are made by `pixrs.mock`. One sample says little
about a method, so each test is also repeated on others.
"""

import tempfile
from pathlib import Path

import numpy as np
import pixrs
from pixrs.presentation.plots import style
from pixrs.spec import H0_TIMES_HUBBLE_TIME
from study import as_published, draw_histograms, peak_of, with_lenses

REPEATS = 10
DELAY_ERROR = 0.03  # as a share of each delay

TESTS = {
    "four quads": (13.9, "13.7 +1.5 -1.4", {"lenses": 4, "quads": 1, "family": "power-law"}),
    "three doubles and two quads": (
        14.0,
        "13.3 +1.4 -0.6",
        {"lenses": 5, "quads": 0.4, "family": "composite"},
    ),
}


def blind_tests(study):
    repeats = study.count(REPEATS, least=1)
    with study.figure("recovery", (7, 2.8)) as figure:
        for ax, (name, (truth, paper, keys)) in zip(
            figure.subplots(1, 2), TESTS.items(), strict=True
        ):
            samples = [_mock(truth, seed, keys) for seed in range(repeats)]
            if name == "four quads":
                samples = [_perturbed(spec, seed) for seed, spec in enumerate(samples)]
            settings = {
                "the paper's settings": [
                    as_published(with_lenses(spec.replace(preset="paper"), shear={}))
                    for spec in samples
                ],
                "calibrated": samples,
            }
            shown = {}
            for label, specs in settings.items():
                fits = [times for spec in specs if (times := _times(study, spec)) is not None]
                first = _times(study, specs[0])
                yield (
                    f"{name} at {truth}, {label}",
                    paper,
                    "no fit" if first is None else peak_of(first),
                )
                if first is not None:
                    shown[label] = first
                if len(fits) > 1:
                    low, median, high = np.percentile(fits, [16, 50, 84], axis=1)
                    held = np.sum((low < truth) & (truth < high))
                    spread = f"{median.mean():.1f} ± {median.std(ddof=1):.1f}"
                    yield f"  median in {len(fits)} of {repeats} samples that fit", "", spread
                    yield "  with the truth in the 68 % interval", "", str(held)
            ax.axvline(truth, color=style.INK, linestyle="--", linewidth=0.7, label="truth")
            draw_histograms(ax, shown, (4, 24))
            ax.set_title(name.capitalize())


def _mock(truth, seed, keys):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "mock.json"
        pixrs.mock(path, h0=H0_TIMES_HUBBLE_TIME / truth, seed=seed, **keys)
        return pixrs.read_spec(path)


def _perturbed(spec, seed):
    """With each delay a little wrong, and yet fitted as exact, as in the paper."""
    rng, data = np.random.default_rng(seed), spec.to_dict()
    for lens in data["lenses"]:
        for delay in lens["sources"][0]["delays"]:
            delay["days"] *= rng.normal(1, DELAY_ERROR)
    return pixrs.Spec(**data)


def _times(study, spec):
    if not pixrs.bounds(spec, threads=study.threads, progress=False)["fits"].all():
        return None
    return study.fit(spec, 200).hubble_time
