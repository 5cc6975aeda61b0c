"""The construction behind an ultimate load, on the plot where an engineer would draw it."""

from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from georel.checks import Array
from georel.display.plots import _axes
from georel.display.style import COLOURS, DASHES, as_text
from georel.errors import InputError
from georel.foundations.load_test import Ultimate
from georel.summary import readable


def plot_construction(ultimate: Ultimate, ax: Axes | None = None) -> Axes:
    """Draw the test, the criterion's lines and the ultimate load that they give."""
    if ultimate.construction is None:
        raise InputError(f"This {ultimate.criterion} result was not read from a test, so there is nothing to draw.")
    test, view = ultimate.construction.test, ultimate.construction.view
    power = {"Chin": 1.0, "Brinch Hansen": 0.5}.get(view)

    def placed(load: Array, settlement: Array) -> tuple[Array, Array]:
        mm = 1000 * settlement
        return (mm, mm**power / load) if power else (load, mm)

    axes: Axes = _axes(ax)
    if view == "curve":
        axes.plot(*placed(test.load, test.settlement), "-", color="0.75", linewidth=0.8)
    load, settlement = test.envelope
    shown = (load >= 0.02 * load.max()) | (view == "curve")  # a seating load would set the scale of the other plots
    axes.plot(*placed(load[shown], settlement[shown]), "o", color="black", markersize=3.5, label="test")
    for look, (label, line) in enumerate(ultimate.construction.lines.items()):
        axes.plot(*placed(*line), color=COLOURS[2 * look], linestyle=DASHES[look], label=label)
    answer = ultimate.basis
    if ultimate.load is not None:
        answer = f"{readable(ultimate.load)} {test.unit}, {ultimate.basis}"
    axes.set_title(as_text(f"{ultimate.criterion}\n{answer}"))
    if power:
        ratio = "s / Q (mm" if view == "Chin" else "√s / Q (√mm"
        axes.set(xlabel="Settlement s (mm)", ylabel=as_text(f"{ratio}/{test.unit})"))
    else:
        if ultimate.load is not None:
            axes.axvline(ultimate.load, color=COLOURS[1], linestyle=":", linewidth=2, label="ultimate load")
        quantity = "Pressure" if test.unit == "kPa" else "Load"
        axes.set(xlabel=as_text(f"{quantity} ({test.unit})"), ylabel="Settlement (mm)")
        if view == "log-log":
            axes.set(xscale="log", yscale="log")
            for axis in axes.xaxis, axes.yaxis:
                axis.set_major_formatter("{x:g}")
                low, high = axis.get_data_interval()
                axis.set_major_locator(LogLocator(subs=(1, 2, 5)) if high > 5 * low else MaxNLocator(4))
                axis.set_minor_locator(NullLocator())
        axes.yaxis.set_inverted(True)
    axes.legend()
    return axes
