"""The second-order reliability method."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from georel import checks
from georel.checks import Array
from georel.errors import ConvergenceError
from georel.reliability.engine.design_point import STEP, DesignPoint
from georel.reliability.engine.evaluator import Model
from georel.reliability.engine.ray_search import Distance
from georel.reliability.form import FormResult, form_result, located
from georel.reliability.probability import normal_density
from georel.reliability.problem import Problem
from georel.summary import Summarised

NOISY_STEP = 0.4  # noise enters a curvature over the square of the step


@dataclass(frozen=True, repr=False, eq=False)
class SormResult(Summarised):
    """`beta` is the one equivalent to `pf`. A positive curvature makes the failure region smaller."""

    beta: float
    pf: float
    curvatures: Array
    calls: int
    form: FormResult

    @property
    def note(self) -> str:
        return self.form.note

    def summary(self) -> tuple[str, dict[str, Any]]:
        rows = {"β": self.beta, "pf": self.pf, "FORM β": self.form.beta, "curvatures": self.curvatures.round(4)}
        return "SORM", {**rows, "note": self.note}


def sorm(problem: Problem, *, formula: str = "hohenbichler", step: float | None = None) -> SormResult:
    """FORM corrected for the curvatures κ of g = 0: pf = Φ(-β) Π (1 + ψκ)^-½.

    ψ is φ(β)/Φ(-β) for "hohenbichler" (Hohenbichler and Rackwitz 1988) and β for "breitung" (1984).
    `step` is that of the curvatures, 0.05 standard deviations by default. If it is given and g is too rough for
    FORM's own fine step, it is the step of the search, and the curvatures take a longer one still.
    """
    checks.one_of("formula", formula, ("hohenbichler", "breitung"))
    model = Model(problem)
    spacing = 0.05 if step is None else checks.positive("step", step)
    try:
        point, note = located(model, None, 100, STEP)
    except ConvergenceError:
        if step is None:
            raise
        (point, note), spacing = located(model, None, 100, step), max(step, NOISY_STEP)
    first_order = form_result(point, model, note)
    if point.edge:  # a coarse search for the edge saves runs, and a long step makes up for it
        curvatures = _curvatures(replace(point.edge, reach=0.25, halvings=9), point, 0.25)
    else:
        curvatures = _curvatures(model, point, spacing)
    # The formula is for the side away from the origin, which is the safe side when β is negative.
    side, distance = (1 if point.beta >= 0 else -1), abs(point.beta)
    psi = distance if formula == "breitung" or distance > 30 else normal_density(distance) / special.ndtr(-distance)
    stretches = 1 + psi * side * curvatures
    log_tail = special.log_ndtr(-distance) - np.log(stretches).sum() / 2 if np.all(stretches > 0.05) else 0.0
    if not log_tail < 0:
        raise ConvergenceError(
            f"SORM does not apply: at β = {point.beta:.4g} the surface bends too far round the origin "
            f"(curvature {side * np.min(side * curvatures):.3g}). Use analyze()."
        )
    beta = float(-side * special.ndtri_exp(log_tail))
    return SormResult(beta, float(special.ndtr(-beta)), curvatures, model.calls, first_order)


def _curvatures(model: Model | Distance, point: DesignPoint, step: float) -> Array:
    if model.dimension == 1:
        return np.empty(0)
    tangents = np.linalg.svd(point.alpha[None])[2][1:] * step
    i, j = np.triu_indices(len(tangents))
    plus, minus = tangents[i] + tangents[j], tangents[i] - tangents[j]
    g = model.probe(point.u + np.vstack([plus, -plus, minus, -minus])).reshape(4, -1)
    if not np.isfinite(g).all():
        raise ConvergenceError(
            f"SORM does not apply: g is undefined or infinite beside the design point at β = {point.beta:.4g}. "
            "Use a smaller step=, or analyze()."
        )
    hessian = np.empty((len(tangents), len(tangents)))
    hessian[i, j] = hessian[j, i] = (g[0] + g[1] - g[2] - g[3]) / (4 * step**2)
    return np.asarray(np.linalg.eigvalsh(hessian) / point.slope)
