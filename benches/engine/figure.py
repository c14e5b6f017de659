"""Time for a model against pixrad and against the number of lenses."""

from cases import Case
from pixrs.presentation.plots.style import ACCENT, GREY, MAIN, save_figure, styled_figure


def draw(against_highs, by_lenses, path):
    maps = {case.pixrad: pair for case, pair in against_highs.items() if case.name == "b1608"}
    with styled_figure((8, 3.2)) as figure:
        left, right = figure.subplots(1, 2)
        for side, (label, colour) in enumerate([("pixrs", MAIN), ("HiGHS", ACCENT)]):
            times = [pair[side].seconds for pair in maps.values()]
            left.plot(list(maps), times, "o-", color=colour, label=label)
        counts, eleven = list(by_lenses), by_lenses[11].seconds
        right.plot(
            counts, [eleven * n / 11 for n in counts], ":", color=GREY, label="in proportion"
        )
        right.plot(counts, [t.seconds for t in by_lenses.values()], "o-", color=MAIN, label="pixrs")
        right.plot(11, against_highs[Case("eleven")][1].seconds, "o", color=ACCENT, label="HiGHS")
        for ax, ticks, label in [
            (left, list(maps), "pixrad of B1608+656"),
            (right, counts, "lenses"),
        ]:
            ax.set(xscale="log", yscale="log", xlabel=label, ylabel="seconds a model, one thread")
            ax.set_xticks(ticks, map(str, ticks))
            ax.set_xticks([], minor=True)
            ax.legend()
        save_figure(figure, path, dpi=110)
