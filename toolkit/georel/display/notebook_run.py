"""One run of a notebook: its parameters, and the sketch and findings that it opens with.

Both are known only after later cells have run, so `opening` keeps their places at the top and `Run` fills them in.
"""

import os
import warnings
from collections.abc import Mapping
from html import escape
from typing import Any

import numpy as np
from IPython.display import display
from matplotlib.figure import Figure

from georel.display import words
from georel.display.output import say
from georel.display.style import png
from georel.errors import GeorelWarning
from georel.files.bundled import bundled_folder
from georel.parameters import converted, declared_parameters
from georel.summary import NO_MATHS

PENDING = {"text/plain": "Run all cells, and the findings of your run appear here."}
_places: set[str] = set()
_show_other_warning = warnings.showwarning


def opening() -> None:
    """Keep the places of the sketch and the findings, above the parameters."""
    for place, placeholder in [("georel-sketch", {"text/plain": ""}), ("georel-findings", PENDING)]:
        display(placeholder, raw=True, display_id=place)
        _places.add(place)


class Run:
    """Gives the parameters in `namespace` (a notebook's `globals()`) the types of the bundled notebook's defaults.

    Plain papermill passes `false` and `[1, 2]` as text; what cannot be converted is refused. From here on,
    georel's warnings are shown as cautions, once each, and are repeated among the findings.
    """

    def __init__(self, number: str, namespace: dict[str, Any]) -> None:
        (notebook,) = bundled_folder("notebooks").glob(f"{number}_*.ipynb")
        self.changed: dict[str, tuple[Any, Any]] = {}  # each parameter's value and default
        for name, parameter in declared_parameters(notebook).items():
            value, default = namespace.get(name, parameter.default), parameter.default
            if isinstance(default, list) or type(value) is not type(default):
                value = converted(name, _as_typed(value), default)
            namespace[name] = value
            if value != default:
                self.changed[name] = (value, default)
        _fill("georel-findings", PENDING)  # those of the last run no longer hold
        self._cautions: list[str] = []
        warnings.simplefilter("always", GeorelWarning)
        warnings.showwarning = self._show_warning

    def _show_warning(self, message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
        if not issubclass(category, GeorelWarning):
            _show_other_warning(message, category, *where, **more)
        elif (caution := f"Caution: {message}") not in self._cautions:
            self._cautions.append(caution)
            say(caution)

    def sketch(self, fig: Figure) -> None:
        """Show the figure at the top; or here, if the top cell has not been run."""
        picture = {"image/png": png(fig), "text/plain": "<figure>"}
        if not _fill("georel-sketch", picture):
            display(picture, raw=True)

    def findings(self, *findings: str, not_in_answer: Mapping[str, str] | None = None) -> None:
        """List them here and at the top, with the parameters that were changed. Empty ones are left out.

        `not_in_answer` names the parameters that do not reach the first finding, each with a sentence that says what
        it changes instead, or which switch would make it count. The sentence is shown if the parameter was changed.
        """
        self.not_in_answer = dict(not_in_answer or {})
        listed = [finding for finding in (*findings, *self._idle_changes(), *self._cautions) if finding]
        self.listed = listed
        changes = [_change(name, *values) for name, values in self.changed.items()]
        note = f"Changed: {'; '.join(changes)}." if changes else "All parameters are at their defaults."
        items = "".join(f"<li>{escape(finding)}</li>" for finding in listed)
        box = "border-left:4px solid #0072b2;padding:0.1em 1em;margin:0.5em 0"
        html = f"<p><b>Findings of this run</b></p><ul>{items}</ul><p><i>{escape(note)}</i></p>"
        bundle = {
            "text/plain": "\n".join(["Findings of this run", *(f"- {finding}" for finding in listed), note]),
            "text/html": f'<div class="{NO_MATHS}" style="{box}">{html}</div>',
        }
        _fill("georel-findings", bundle)
        display(bundle, raw=True)

    def _idle_changes(self) -> list[str]:
        names_by_reason: dict[str, list[str]] = {}
        for name in self.changed:
            if name in self.not_in_answer:
                names_by_reason.setdefault(self.not_in_answer[name], []).append(name)
        return [
            f"The first finding does not depend on {words.listed(names, joiner='or')}, which you changed. {reason}"
            for reason, names in names_by_reason.items()
        ]


def _change(name: str, value: Any, default: Any) -> str:
    # An empty default gives its items no type, so numbers are still text here.
    shown = f"[{', '.join(value)}]" if default == [] else repr(value)
    return f"{name} = {shown} (default {default!r})"


def _fill(place: str, bundle: dict[str, Any]) -> bool:
    if place in _places:
        display(bundle, raw=True, display_id=place, update=True)
    return place in _places


def _as_typed(value: Any) -> Any:
    """A value as it would be typed on the command line, so that one set of rules converts both."""
    if isinstance(value, list | tuple | range | np.ndarray):
        return [_as_typed(item) for item in (value.tolist() if isinstance(value, np.ndarray) else value)]
    return str(value) if isinstance(value, int | float | np.generic | os.PathLike) else value
