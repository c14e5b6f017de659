"""The experiments on Algorithm S itself."""

from dataclasses import replace

import numpy as np
import pixrs
from pixrs.fitting.preparing import prepare
from pixrs.fitting.samplers import start_sampler
from pixrs.presentation.plots import style
from pixrs.solver import maximize
from pixrs.solver.polytope import Polytope
from pixrs.specification.cosmology import H0_TIMES_HUBBLE_TIME
from scipy import linalg, sparse, stats
from study import as_published, draw_intervals, example, quantiles_of, with_lenses

# The paper's example, from the comments of its source: a budget split three ways.
SIMPLEX = np.array([[1, 1, 1], [0.06, 0.07, 0.08], [0, 1, -1]]), np.array([25_000, 1_620, 6_000])


def resolution(study):
    """The Hubble time of B1115 against pixrad, which the paper says should not matter."""
    runs = {"S": ((6, 8, 10, 12, 14), 1000), "uniform": ((6, 8, 10, 12), 400)}
    b1115 = as_published(example("b1115"))
    with study.figure("resolution") as figure:
        ax = figure.add_subplot(xlabel="pixrad", ylabel=style.HUBBLE_TIME_LABEL)
        for shift, (sampler, (pixrads, models)) in enumerate(runs.items()):
            pixrads = pixrads[: 2 if study.quick else None]
            specs = [with_lenses(b1115, pixrad=pixrad) for pixrad in pixrads]
            times = [study.fit(spec, models, sampler=sampler).hubble_time for spec in specs]
            draw_intervals(ax, np.add(pixrads, 0.2 * shift), times, label=sampler)
            for pixrad, values in zip(pixrads, times, strict=True):
                yield f"{sampler}, pixrad {pixrad}", "steady" * (not shift), quantiles_of(values)
        ax.legend(title="Sampler", frameon=True, ncols=2, loc="upper right")


def units(study):
    """B1115 with one kind of unknown in other units, which the paper says should not matter.

    To write an unknown in units n times smaller, and draw the objective as before, is the same as
    to draw its coefficient n times larger.
    """
    problem = prepare(as_published(example("b1115")))
    unknowns, (block,) = problem.programs[0].unknowns, problem.polytope.blocks
    rescalings = {
        "as defined": (unknowns.h, 1),
        "κ in per cent": (unknowns.kappa, 100),
        "shear in per cent": (unknowns.shear, 100),
        "source in mas": (unknowns.sources[0], 1000),
        "H0 in km/s/Mpc": (unknowns.h, H0_TIMES_HUBBLE_TIME * unknowns.time_scale),
    }
    samples = []
    for name, (columns, factor) in rescalings.items():
        weights = block.weights.copy()
        weights[columns] *= factor
        sampler = start_sampler("S", Polytope((replace(block, weights=weights),)), 0, study.threads)
        samples.append(1 / np.vstack(list(sampler.batches(study.count(2000))))[:, -1])
        yield name, "no change", quantiles_of(samples[-1])
    with study.figure("units") as figure:
        ax = figure.add_subplot(ylabel=style.HUBBLE_TIME_LABEL)
        draw_intervals(ax, [name.replace(" ", "\n", 1) for name in rescalings], samples)
        ax.tick_params(axis="x", labelsize=7)


def simplex(study):
    """50,000 points in three dimensions, and the same with one axis stretched."""
    rows, limits = SIMPLEX
    stretch = np.array([100, 1, 1])
    keys = {"samples": study.count(50_000), "threads": study.threads}
    clouds = {
        "Algorithm S": pixrs.sample_polytope(rows, limits, **keys),
        "S, with x stretched 100 times": pixrs.sample_polytope(rows / stretch, limits, **keys)
        / stretch,
        "uniform": pixrs.sample_polytope(rows, limits, sampler="uniform", **keys),
    }
    with study.figure("simplex", (7, 2.6)) as figure:
        for number, (name, points) in enumerate(clouds.items(), 1):
            ax = figure.add_subplot(1, 3, number, projection="3d", title=name)
            ax.plot(*points.T, ",", color=style.MAIN, alpha=0.2)
            ax.view_init(20, -35)
            ax.set_box_aspect(None, zoom=0.88)
            ax.set(xticks=[], yticks=[], zticks=[])
            for axis, label in zip((ax.xaxis, ax.yaxis, ax.zaxis), "xyz", strict=True):
                axis.set_label_text(label)
                axis.labelpad = -14
            mean = ", ".join(f"{value / 1000:.1f}" for value in points.mean(axis=0))
            yield f"mean point / 1000: {name}", "", mean


def quantiles(study):
    """Whether 200 models of B1115 have the distribution of 10,000."""
    b1115 = as_published(example("b1115"))
    many = study.fit(b1115, 10_000, seed=1).hubble_time
    few = np.sort(study.fit(b1115, 200, seed=2).hubble_time)
    matched = np.quantile(many, (np.arange(len(few)) + 0.5) / len(few))
    with study.figure("quantiles") as figure:
        ax = figure.add_subplot()
        ax.plot(matched, few, "+", markersize=4, markeredgewidth=0.6)
        ax.axline((few[0], few[0]), slope=1, color=style.GREY, linestyle="--", linewidth=0.7)
        ax.set_xlabel(f"Hubble time of {len(many):,} models (Gyr)")
        ax.set_ylabel(f"Hubble time of {len(few)} models (Gyr)")
    for times in (many, few):
        yield f"{len(times):,} models", "alike", quantiles_of(times)
    yield "widest gap between their distributions", "", f"{stats.ks_2samp(few, many).statistic:.2f}"
    medians = np.median(many.reshape(-1, len(few)), axis=1)
    yield f"scatter of the median of {len(few)}", "", f"{medians.std(ddof=1):.2f}"


def tableau(study):
    """How one tableau for four lenses, one of them asymmetric, fills in.

    pixrs keeps no such tableau, so it is worked out here at vertices that pixrs finds.
    """
    eleven = example("eleven")
    spec = with_lenses(eleven.replace(lenses=eleven.lenses[:4]), pixrad=6)
    polytope = prepare(spec).polytope
    rows, lower, upper = _joint_rows(polytope)
    rng = np.random.default_rng(0)
    objectives = {
        "at the highest H0": np.eye(polytope.size)[-1],
        "at a random vertex": rng.uniform(-0.5, 0.5, polytope.size),
    }
    stages = {"as written": rows[: -polytope.size]}
    for name, objective in objectives.items():
        values = rows @ maximize(polytope, objective, study.threads)
        tight = np.flatnonzero(np.minimum(values - lower, upper - values) < 1e-6)
        # A vertex may lie on more constraints than it has dimensions: take an independent set.
        order = linalg.qr(rows[tight].T, mode="r", pivoting=True)[1]
        active = np.sort(tight[order[: polytope.size]])
        stages[name] = np.delete(rows, active, axis=0) @ linalg.inv(rows[active])
    with study.figure("tableau", (4.6, 3.6)) as figure:
        for ax, (name, entries) in zip(figure.subplots(1, 3), stages.items(), strict=True):
            filled = np.abs(entries) > 1e-9
            ax.imshow(filled, cmap="gray_r", aspect="auto")
            ax.set(title=name, xticks=[], yticks=[])
            paper = "sparse" if name == "as written" else "dense"
            yield f"entries not zero, {name}", paper, f"{100 * filled.mean():.0f} %"


def _joint_rows(polytope):
    """Every row of every lens, then each unknown's own bounds, with their lower and upper ends."""
    rows = []
    for block, span in zip(polytope.blocks, polytope.spans, strict=True):
        columns = np.append(np.arange(span.start, span.stop), polytope.size - 1)[block.indices]
        shape = len(block.row_lower), polytope.size
        own = sparse.csr_array((block.values, columns, block.indptr), shape).toarray()
        scale = np.abs(own).max(axis=1, keepdims=True)
        rows.append(np.column_stack([own, block.row_lower, block.row_upper]) / scale)
    ends = [np.column_stack([block.lower, block.upper]) for block in polytope.blocks]
    limits = np.vstack([*(own[:-1] for own in ends), ends[0][-1]])
    table = np.vstack([*rows, np.column_stack([np.eye(polytope.size), limits])])
    return table[:, :-2], table[:, -2], table[:, -1]
