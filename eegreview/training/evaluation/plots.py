"""An evaluation's figures as pictures."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import cycle
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from eegreview.atomic import atomic_path
from eegreview.training.evaluation.metrics import auc, by_coverage, figures, grouped, pooled, roc_curve
from eegreview.training.evaluation.scored import ScoredExample
from eegreview.training.evaluation.tradeoff import tradeoff

_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#7F3C8D", "#8C6D31", "#808080")
_CURVE_POINTS = 2000
_MOST_NAMED = 80


def save_plots(
    outcomes: Sequence[ScoredExample], title: str, folder: Path, counted: Sequence[ScoredExample]
) -> None:
    """Write ``tradeoff.png``, ``roc.png``, ``thresholds.png`` and ``subjects.png``.

    Totals are of ``counted``.
    """
    datasets = grouped(outcomes, lambda example: example.dataset)
    groups = list(zip(map(_plain, datasets), datasets.values(), cycle(_COLOURS)))
    plots: dict[str, Callable[[Figure, Groups], None]] = {
        "tradeoff": partial(_tradeoff, by_coverage(counted)),
        "roc": _roc,
        "thresholds": _thresholds,
        "subjects": _subjects,
    }
    for name, draw in plots.items():
        figure = Figure(figsize=(7, 5.5), dpi=120, layout="constrained")
        figure.suptitle(_plain(title), fontsize=11)
        draw(figure, groups)
        for axes in figure.axes:
            axes.grid(alpha=0.25)
            axes.spines[["top", "right"]].set_visible(False)
        if name != "tradeoff" and figure.axes[0].get_legend_handles_labels()[0]:
            figure.legend(loc="outside lower center", ncols=3, frameon=False, fontsize=9)
        with atomic_path(folder / f"{name}.png", durable=False) as temporary:
            figure.savefig(temporary, format="png")


Groups = Sequence[tuple[str, list[ScoredExample], str]]


def _tradeoff(coverages: Mapping[str, list[ScoredExample]], figure: Figure, groups: Groups) -> None:
    """A panel for each kind of recording: its seizures against its false candidates, in all and by source."""
    figure.set_figwidth(max(7, 5.5 * len(coverages)))
    panels = figure.subplots(1, max(1, len(coverages)), sharey=True, squeeze=False)[0]
    panels[0].set(ylabel="Seizures found, %", ylim=(0, 101))
    for axes, (coverage, outcomes) in zip(panels, coverages.items(), strict=False):
        axes.set(title=coverage.capitalize(), xlabel="False candidates a day of background")
        axes.set_xscale("symlog", linthresh=1, linscale=0.4)
        axes.xaxis.set_major_formatter("{x:g}")
        total = figures(outcomes)
        if not (total["seizures"] and total["background_seconds"]):
            axes.text(
                0.5, 0.5, "It takes both seizures and background", ha="center", transform=axes.transAxes
            )
            continue
        found = [100 * point.found for point in tradeoff(outcomes)]
        members = {one.example for one in outcomes}
        sources = {name: [one for one in own if one.example in members] for name, own, _ in groups}
        lines = zip(filter(sources.get, sources), filter(None, sources.values()), cycle(_COLOURS))
        for name, own, colour in [*lines, ("all", outcomes, "black")]:
            if any(one.background.any() for one in own):
                rates = np.array([point.false_per_day for point in tradeoff(own)])
                first = int(rates.argmax())  # below this threshold candidates merge, and their number falls
                width = 2.5 if own is outcomes else 1
                axes.plot(rates[first:], found[first:], color=colour, linewidth=width, label=name)
        rate, share = total["false_per_day"], 100 * total["seizures_found_share"]
        axes.plot(rate, share, "o", color="black", markerfacecolor="white", markersize=8, zorder=4)
        if interval := total["false_per_day_interval"]:
            axes.plot(interval, [share, share], "|-", color="black", linewidth=1)
        axes.set_xlim(left=0)
        axes.legend(loc="lower right", title="Background of", frameon=False, fontsize=9)


def _roc(figure: Figure, groups: Groups) -> None:
    axes = figure.add_subplot(xlabel="Background seconds marked", ylabel="Seizure seconds marked")
    axes.plot([0, 1], [0, 1], ":", color="grey")
    for name, outcomes, colour in groups:
        if curve := roc_curve(*pooled(outcomes)):
            kept = np.unique(np.linspace(0, len(curve[0]) - 1, _CURVE_POINTS).astype(int))
            label = f"{name}: AUC {auc(*pooled(outcomes)):.3f}"
            axes.plot(curve[0][kept], curve[1][kept], color=colour, label=label)


def _thresholds(figure: Figure, groups: Groups) -> None:
    axes = figure.add_subplot(xlabel="Probability threshold", ylabel="Share of seconds at or above it")
    levels = np.linspace(0, 1, 201)
    for name, outcomes, colour in groups:
        labels, probability = pooled(outcomes)
        for value, kind, style in ((1, "seizure", "-"), (0, "background", "--")):
            if len(own := np.sort(probability[(labels == value) & ~np.isnan(probability)])):
                above = 1 - np.searchsorted(own, levels) / len(own)
                axes.plot(levels, above, style, color=colour, label=f"{name}: {kind}")


def _subjects(figure: Figure, groups: Groups) -> None:
    left, right = figure.subplots(1, 2, sharey=True)
    names: list[str] = []
    for name, outcomes, colour in groups:
        subjects = grouped(outcomes, lambda example: example.subject)
        found = {subject: own for subject in subjects if (own := figures(subjects[subject]))["seizures"]}
        if found:
            places = range(len(names), len(names) + len(found))
            for axes, key in ((left, "auc"), (right, "seizures_found_share")):
                values = np.array([own[key] for own in found.values()], float)
                axes.plot(values, places, "o", color=colour, label=name if axes is left else None)
            names += map(_plain, found)
    left.set(xlabel="AUC", xlim=(-0.03, 1.03))
    right.set(xlabel="Share of seizures found", xlim=(-0.03, 1.03))
    named = names if len(names) <= _MOST_NAMED else []
    left.set_yticks(range(len(named)), named, fontsize=8)
    left.invert_yaxis()
    figure.set_figheight(max(4, 1.6 + 0.15 * len(named)))


def _plain(text: str) -> str:
    """Matplotlib reads text between dollar signs as a formula."""
    return text.replace("$", r"\$")
