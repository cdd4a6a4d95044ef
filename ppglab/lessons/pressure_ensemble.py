"""Lesson 15: networks, their training and their agreement with the reference."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ppglab.recording import Floats, Origin
from ppglab.show.style import BLUE, GREEN, GREY, ORANGE, figure


def draw_networks(models: list[Any]) -> None:
    """Draw Keras models side by side: a box a layer, with the shape of what it gives out."""
    lanes = [len(model.inputs) for model in models]
    axes = figure(1, len(models), height=5.4, width_ratios=lanes, squeeze=False)[0]
    for ax, model in zip(axes, models, strict=True):
        places: dict[str, Floats] = {}
        starts = iter(range(len(model.inputs)))
        for layer in model.layers:
            inputs = layer.input if isinstance(layer.input, list) else [layer.input]
            sources = np.array([places[tensor.name] for tensor in inputs])
            if inputs:
                place = np.array([sources[:, 0].mean(), sources[:, 1].max() + 1])
            else:
                place = np.array([next(starts), 0])
            places[layer.output.name] = place
            for source in sources:
                ax.plot(*np.transpose([source, place]), color=GREY, zorder=0)
            colour = GREEN if not inputs else "#BFDCEC" if layer.weights else "#EEEEEE"
            box = {"boxstyle": "round,pad=0.35", "facecolor": colour, "edgecolor": "none"}
            ink = "black" if inputs else "white"
            ax.text(*place, _caption(layer), ha="center", va="center", size=9, bbox=box, color=ink)
        ax.set(xlim=(-0.5, len(model.inputs) - 0.5), ylim=(9.4, -0.6))
        ax.set_title(f"{model.name}\n{model.count_params():,} weights", loc="center")
        ax.set_axis_off()


def plot_curves(curves: Mapping[str, list[Floats]], *, origin: Origin | None) -> None:
    """Draw learning curves: a panel for each name, and a pair of lines for each of its seeds."""
    axes = figure(1, len(curves), sharey=True, squeeze=False, origin=origin)[0]
    for ax, (name, runs) in zip(axes, curves.items(), strict=True):
        for curve in runs:
            rounds, best = np.arange(1, len(curve) + 1), curve[:, 1].argmin()
            lines = ax.plot(rounds, curve[:, 0], BLUE) + ax.plot(rounds, curve[:, 1], ORANGE)
            ax.plot(rounds[best], curve[best, 1], "o", color=ORANGE, ms=5)
        ax.set(title=name, xlabel="Round of training", ylabel="Systolic MAE (mmHg)")
        ax.xaxis.get_major_locator().set_params(integer=True)
        ax.label_outer()
    axes[0].legend(lines, ["training", "validation"])


def plot_agreement(estimates: Floats, reference: Floats, *, origin: Origin | None) -> None:
    """Draw estimates against the reference, and beside that their Bland-Altman plot."""
    left, right = figure(1, 2, height=3.6, origin=origin)
    dots: Any = {"marker": ".", "linestyle": "", "alpha": 0.5, "ms": 5}
    ends = np.nanmin([estimates, reference]) - 2, np.nanmax([estimates, reference]) + 2
    left.plot(ends, ends, color=GREY)
    left.plot(reference, estimates, **dots)
    left.set(xlabel="Reference (mmHg)", ylabel="Estimate (mmHg)", title="Estimated against true")
    errors = estimates - reference
    right.plot((estimates + reference) / 2, errors, **dots)
    bias, reach = np.nanmean(errors), 1.96 * np.nanstd(errors, ddof=1)
    for height, style in ((bias - reach, "--"), (bias, "-"), (bias + reach, "--")):
        right.axhline(height, color=ORANGE, linestyle=style)
    right.set(xlabel="Mean of the two (mmHg)", ylabel="Estimate − reference (mmHg)")
    right.set_title(f"Bland–Altman: {bias:+.1f} ± {reach:.1f} mmHg")


def _caption(layer: Any) -> str:
    name = layer.name.rstrip("_123").replace("_", " ")
    shape = " × ".join(str(size) for size in layer.output.shape[1:])
    if name == "wave":
        return "wave: 100 samples"  # the model's input also counts the zeros around it
    if name == "convolution":
        name += f", {layer.kernel_size[0]} wide"
    return f"{name}: {shape}"
