"""One run of a notebook: its parameters, and the sketch and findings that it opens with.

Both are known only after later cells have run, so `opening` keeps their places at the top and `Run` fills them in.
"""

import warnings
from collections.abc import Mapping
from html import escape
from typing import Any

from IPython import get_ipython
from IPython.display import display
from matplotlib.figure import Figure

from georel.display import stale_cells, words
from georel.display.defaults import Defaults
from georel.display.output import say
from georel.display.own_notebook import Cell, find_own_notebook, saved_cells
from georel.display.style import png
from georel.errors import GeorelWarning, InputError
from georel.parameters import literal_assignments
from georel.summary import NO_MATHS

FINDINGS_TITLE = "Findings of this run"
PENDING = {"text/plain": "Run all cells, and the findings of your run appear here."}
_places: set[str] = set()
_show_other_warning = warnings.showwarning
_history: list[stale_cells.Execution] = []  # it outlives a `Run`, since it must span every Run All in one kernel


def opening() -> None:
    """Keep the places of the sketch and the findings at the top of a notebook.

    Call it in the first cell, above the parameters. `Run.sketch` and `Run.findings` fill the places later.

    Examples
    --------
    >>> from georel.display import opening
    >>> opening()  # doctest: +ELLIPSIS
    {...
    """
    for place, placeholder in [("georel-sketch", {"text/plain": ""}), ("georel-findings", PENDING)]:
        display(placeholder, raw=True, display_id=place)
        _places.add(place)


class Run:
    """One run of a notebook: it checks the parameters, collects the cautions and shows the findings.

    Make it in the cell after the parameters. Each parameter gets the type of its default, because plain papermill
    passes ``false`` and ``[1, 2]`` as text. From then on, each of georel's warnings is shown once as a caution, and
    is repeated among the findings.

    Parameters
    ----------
    number : str
        The notebook's name. For one of georel's own, or a copy of it, this is its number, such as "02", and the
        defaults are georel's. Any other notebook's defaults are those in its own cell tagged ``parameters``.
    namespace : dict
        The notebook's ``globals()``. The converted values are put back into it.

    Attributes
    ----------
    changed : dict
        The value and the default of each parameter that is not at its default.
    listed : list of str
        The findings that were last shown.
    not_in_answer : dict of str to str
        As last given to `findings`.

    Raises
    ------
    InputError
        If a value cannot be given the type of its default, or the notebook cannot be found.

    Examples
    --------
    >>> from georel.display import Run
    >>> run = Run("02", {"target_beta": "2.5"})
    >>> run.changed["target_beta"][0]
    2.5
    """

    def __init__(self, number: str, namespace: dict[str, Any]) -> None:
        self._namespace = namespace
        self._notebook = find_own_notebook(str(number), namespace)
        self._defaults = Defaults(str(number), self._notebook, namespace)

        self.changed: dict[str, tuple[Any, Any]] = {}
        for name, default in self._defaults.values.items():
            value = self._defaults.typed(name, namespace.get(name, default))
            namespace[name] = value
            if not self._defaults.is_default(name, value):
                self.changed[name] = (value, default)

        self.listed: list[str] = []
        self.not_in_answer: dict[str, str] = {}
        self._values_at_findings: dict[str, str] = {}
        _fill("georel-findings", PENDING)  # those of the last run no longer hold
        self._follow_the_cells()

        self._cautions: list[str] = []
        warnings.simplefilter("always", GeorelWarning)
        warnings.showwarning = self._show_warning

    def sketch(self, fig: Figure) -> None:
        """Show a figure at the top of the notebook; or here, if `opening` has not been run.

        Parameters
        ----------
        fig : matplotlib.figure.Figure
            A sketch of the problem.
        """
        picture = {"image/png": png(fig), "text/plain": "<figure>"}
        if not _fill("georel-sketch", picture):
            display(picture, raw=True)

    def findings(self, *findings: str, not_in_answer: Mapping[str, str] | None = None) -> None:
        """List the findings here and at the top, with the cautions and the parameters that were changed.

        If a parameter has changed and some cells above have not been run since, it asks for Run All instead.

        Parameters
        ----------
        *findings : str
            The answer first, then a few others. Empty ones are left out.
        not_in_answer : dict of str to str, optional
            The parameters that do not reach the first finding. Each has a sentence that says what it changes
            instead, or which switch would make it count. The sentence is shown if the parameter was changed.
        """
        self.not_in_answer = dict(not_in_answer or {})
        if outdated := self._outdated():
            self.listed = [_ask_for_run_all(outdated)]
            bundle = _findings_box(self.listed, "If this stays after Run All, restart the kernel and run all again.")
        else:
            self._values_at_findings = self._values()
            self.listed = [finding for finding in (*findings, *self._idle_changes(), *self._cautions) if finding]
            bundle = _findings_box(self.listed, self._changes())
        _fill("georel-findings", bundle)
        display(bundle, raw=True)

    def _show_warning(self, message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
        if not issubclass(category, GeorelWarning):
            _show_other_warning(message, category, *where, **more)
            return
        caution = f"Caution: {message}"
        if caution not in self._cautions:
            self._cautions.append(caution)
            say(caution)

    def _changes(self) -> str:
        changes = [_change(name, *values) for name, values in self.changed.items()]
        for name in self._set_again():
            changes.append(f"{name} is set again below the parameters cell")
        if not changes:
            return "All parameters are at their defaults."
        return f"Changed: {'; '.join(changes)}."

    def _set_again(self) -> list[str]:
        """Return the parameters to which a later cell of the notebook gives a plain value of its own."""
        cells = self._calculation()
        return [
            name for name in self._defaults.values if any(name in literal_assignments(cell.source) for cell in cells)
        ]

    def _idle_changes(self) -> list[str]:
        names_by_reason: dict[str, list[str]] = {}
        for name in self.changed:
            if name in self.not_in_answer:
                names_by_reason.setdefault(self.not_in_answer[name], []).append(name)
        return [
            f"The first finding does not depend on {words.listed(names, joiner='or')}, which you changed. {reason}"
            for reason, names in names_by_reason.items()
        ]

    def _values(self) -> dict[str, str]:
        """Return the parameters' present values as text, so that arrays compare and a later edit cannot reach them."""
        values = {}
        for name, default in self._defaults.values.items():
            value = self._namespace.get(name, default)
            try:
                values[name] = repr(self._defaults.typed(name, value))
            except InputError:
                values[name] = repr(value)
        return values

    def _follow_the_cells(self) -> None:
        shell = get_ipython()
        if shell is None:
            return
        for callback in list(shell.events.callbacks["post_run_cell"]):
            if isinstance(getattr(callback, "__self__", None), Run):  # that of an earlier Run All
                shell.events.unregister("post_run_cell", callback)
        shell.events.register("post_run_cell", self._after_a_cell)

    def _after_a_cell(self, result: Any) -> None:
        if result is None:  # the cell was interrupted before it began
            return
        cell = Cell(result.info.cell_id, result.info.raw_cell.strip())
        values = self._values()
        _history.append(stale_cells.Execution(cell, values, result.success))

        # The findings at the top stop holding as soon as the parameters cell is run with a new value.
        assigned = literal_assignments(cell.source).keys() & values.keys()
        is_parameters_cell = 2 * len(assigned) > len(values)
        if is_parameters_cell and self._values_at_findings and (outdated := self._outdated()):
            _fill("georel-findings", _findings_box([_ask_for_run_all(outdated)], ""))

    def _calculation(self) -> list[Cell]:
        saved = stale_cells.calculation(saved_cells(self._notebook)) if self._notebook else []
        return saved or stale_cells.calculation(stale_cells.cells_in_order_of_first_run(_history))

    def _outdated(self) -> list[str]:
        if _history:
            return stale_cells.outdated_parameters(_history, self._calculation())
        # Outside IPython no cell is seen to run, so only a change since the last findings can be noticed.
        values = self._values()
        return [name for name, value in self._values_at_findings.items() if values[name] != value]


def _change(name: str, value: Any, default: Any) -> str:
    # An empty default gives its items no type, so numbers are still text here.
    shown = f"[{', '.join(map(str, value))}]" if default == [] else repr(value)
    return f"{name} = {shown} (default {default!r})"


def _ask_for_run_all(names: list[str]) -> str:
    return (
        f"No findings yet: {words.listed(names)} changed, and some cells have not been run since, so old and new "
        "numbers would be mixed. Choose Run All Cells in the Run menu."
    )


def _findings_box(findings: list[str], note: str) -> dict[str, str]:
    items = "".join(f"<li>{escape(finding)}</li>" for finding in findings)
    box = "border-left:4px solid #0072b2;padding:0.1em 1em;margin:0.5em 0"
    html = f"<p><b>{FINDINGS_TITLE}</b></p><ul>{items}</ul><p><i>{escape(note)}</i></p>"
    return {
        "text/plain": "\n".join([FINDINGS_TITLE, *(f"- {finding}" for finding in findings), note]),
        "text/html": f'<div class="{NO_MATHS}" style="{box}">{html}</div>',
    }


def _fill(place: str, bundle: dict[str, Any]) -> bool:
    if place in _places:
        display(bundle, raw=True, display_id=place, update=True)
    return place in _places
