"""The paper's two tests on lenses with a known Hubble time.

Its own mock lenses are not to be had, so these are made by `pixrs.mock`. One sample says little
about a method, so each test is also repeated on others.
"""

import tempfile
from pathlib import Path

import numpy as np
import pixrs
from pixrs.presentation.plots import style
from pixrs.specification import H0_TIMES_HUBBLE_TIME
from study import as_published, draw_histograms, peak_of, with_lenses

REPEATS = 5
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
    with study.figure("recovery", (7, 2.8)) as figure:
        for ax, name in zip(figure.subplots(1, 2), TESTS, strict=True):
            yield from _blind_test(study, name, ax)


def _blind_test(study, name, ax):
    truth, paper, keys = TESTS[name]
    samples = [_mock(truth, seed, keys) for seed in range(study.count(REPEATS, least=3))]
    if name == "four quads":
        samples = [_perturbed(spec, seed) for seed, spec in enumerate(samples)]
    published = [as_published(with_lenses(s.replace(preset="paper"), shear={})) for s in samples]
    settings = {"the paper's settings": published, "calibrated": samples}
    results = {label: [_times(study, spec) for spec in specs] for label, specs in settings.items()}
    # The sample that is shown is the first that both settings can fit.
    both = zip(*results.values(), strict=True)
    first = next(pair for pair in both if all(times is not None for times in pair))
    shown = dict(zip(results, first, strict=True))

    for label, found in results.items():
        yield f"{name} at {truth}, {label}", paper, peak_of(shown[label])
        fits = [times for times in found if times is not None]
        low, median, high = np.percentile(fits, [16, 50, 84], axis=1)
        spread = f"{median.mean():.1f}" + (f" ± {median.std(ddof=1):.1f}" if fits[1:] else "")
        yield f"  median in {len(fits)} of {len(found)} samples that fit", "", spread
        yield "  truth in the 68 % interval", "", str(np.sum((low < truth) & (truth < high)))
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
