"""Slider panels and file upload.

A panel sets the bytes of an Image, because `ipywidgets.interact` can stall a headless run and hides errors.
"""

import gc
import tempfile
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path, PureWindowsPath
from typing import Any

import ipywidgets
from IPython.display import display
from matplotlib.figure import Figure

from georel.display.output import flattened, table_html
from georel.display.redraw import Redrawer
from georel.display.style import png
from georel.errors import GeorelError, GeorelWarning
from georel.summary import NO_MATHS, readable

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
# A reopened notebook's widgets are dead, and JupyterLab shows "model not found" in place of any picture in the same
# output. So a panel is three outputs: a note, the widget and a still picture. This shows the widget or the other two.
LIVE_OR_STILL = """
.jp-OutputArea-child:has(.georel-note) + .jp-OutputArea-child:not(:has(.georel-live)),
.jp-OutputArea-child:has(.georel-note):has(+ .jp-OutputArea-child .georel-live),
.jp-OutputArea-child:has(.georel-live .georel-picture) + .jp-OutputArea-child { display: none }
"""


@dataclass(frozen=True)
class Slider:
    """A control that starts at `value`: a slider over (low, high, step), or a menu of a list's items."""

    label: str
    value: Any
    choices: tuple[float, float, float] | list[Any]

    def widget(self) -> Any:
        look = {"description": self.label, "style": {"description_width": "170px"}, "layout": {"width": "420px"}}
        if isinstance(self.choices, list):
            return ipywidgets.Dropdown(options=self.choices, value=self.value, **look)
        low, high, step = self.choices
        whole = all(isinstance(number, int) for number in (*self.choices, self.value))
        decimals = max(len(f"{number:.4f}".rstrip("0").split(".")[1]) for number in (step, self.value))
        kind = ipywidgets.IntSlider if whole else ipywidgets.FloatSlider
        limits = {"min": min(low, self.value), "max": max(high, self.value), "step": step}
        return kind(value=self.value, continuous_update=False, readout_format=f".{decimals}f", **limits, **look)


def sliders(draw: Callable[..., Figure], **controls: Slider) -> None:
    """Show `draw(**values)` with a control for each argument. Without a kernel, the first figure is shown."""
    Panel(draw, controls).show()


class Panel:
    def __init__(self, draw: Callable[..., Figure], controls: Mapping[str, Slider]) -> None:
        self.draw = draw
        self.controls = {name: control.widget() for name, control in controls.items()}
        self.image = ipywidgets.Image(format="png", layout={"max_width": "100%", "align_self": "flex-start"})
        self.image.add_class("georel-picture")
        self.message = ipywidgets.HTML()
        self._redrawer = Redrawer()
        self._draw()  # unguarded, so that a fault at the starting values fails the run
        for control in self.controls.values():
            control.observe(self.redraw, names="value")

    def _draw(self) -> None:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", GeorelWarning)
            fig = self.draw(**{name: control.value for name, control in self.controls.items()})
            self.image.value = self._redrawer.png(fig)
        self.image.layout.display = None
        self.message.value = _paragraphs(list(dict.fromkeys(str(warning.message) for warning in caught)))

    def redraw(self, _change: object = None) -> None:
        # A figure that outlives a garbage collection brings on a full one later, which doubles that redraw's time.
        collecting = gc.isenabled()
        gc.disable()
        try:
            self._draw()
        except Exception as error:  # Jupyter would hide it in a log and leave the old figure standing
            self.image.layout.display = "none"
            self.message.value = _paragraphs([_explained(error)])
        finally:
            if collecting:
                gc.enable()

    def show(self) -> None:
        box = ipywidgets.Box(list(self.controls.values()), layout={"flex_flow": "row wrap"})
        _display(ipywidgets.VBox([box, self.message, self.image]), "This figure has sliders when the notebook runs.")
        display({"image/png": bytes(self.image.value), "text/plain": "<figure with sliders>"}, raw=True)


def upload(analyse: Callable[[Path], Sequence[Any]], *, accept: str = ".csv,.tsv,.txt,.xlsx") -> None:
    """A button that passes the chosen file to `analyse`, and shows the sentences, tables and figures it returns."""
    button = ipywidgets.FileUpload(accept=accept, description="Upload a table", layout={"width": "200px"})
    results = ipywidgets.VBox()

    def received(_change: object) -> None:
        for file in button.value:
            try:
                with tempfile.TemporaryDirectory() as folder:
                    path = Path(folder) / PureWindowsPath(file["name"]).name
                    path.write_bytes(file["content"])
                    results.children = [_as_widget(item) for item in analyse(path)]
            except Exception as error:  # as in Panel.redraw
                results.children = [_as_widget(_explained(error))]

    button.observe(received, names="value")
    _display(ipywidgets.VBox([button, results]), "An upload button appears here when the notebook runs.")


def _as_widget(item: Any) -> Any:
    if isinstance(item, Figure):
        return ipywidgets.Image(value=png(item), format="png", layout={"max_width": "100%", "align_self": "flex-start"})
    if isinstance(item, str):
        return ipywidgets.HTML(_paragraphs([item]))
    cells = flattened(item).astype(object).map(lambda value: readable(value, 3) if value == value else "")
    return ipywidgets.HTML(f'<div class="jp-RenderedHTMLCommon">{table_html(cells)}</div>')


def _display(widget: Any, note: str) -> None:
    """The widget, after a note that stands in for it where there is no kernel."""
    widget.add_class("georel-live")
    html = f'<style>{LIVE_OR_STILL}</style><p class="georel-note"><i>{note}</i></p>'
    display({"text/html": html, "text/plain": note}, raw=True)
    view = {"version_major": 2, "version_minor": 0, "model_id": widget.model_id}
    display({WIDGET_VIEW: view, "text/html": "<span></span>", "text/plain": ""}, raw=True)


def _explained(error: Exception) -> str:
    return str(error) if isinstance(error, GeorelError) else f"{type(error).__name__}: {error}"


def _paragraphs(texts: Sequence[str]) -> str:
    return "".join(f'<p class="{NO_MATHS}">{escape(text)}</p>' for text in texts)
