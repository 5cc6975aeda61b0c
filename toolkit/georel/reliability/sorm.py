"""The second-order reliability method."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from georel import checks
from georel.checks import Array
from georel.errors import ConvergenceError
from georel.reliability.form import FormResult, form_result
from georel.reliability.model import Model
from georel.reliability.probability import normal_density
from georel.reliability.problem import Problem
from georel.reliability.search import DesignPoint, nearest_point
from georel.summary import Summarised


@dataclass(frozen=True, repr=False, eq=False)
class SormResult(Summarised):
    """`beta` is the one equivalent to `pf`. A positive curvature makes the failure region smaller."""

    beta: float
    pf: float
    curvatures: Array
    calls: int
    form: FormResult

    def summary(self) -> tuple[str, dict[str, Any]]:
        rows = {"β": self.beta, "pf": self.pf, "FORM β": self.form.beta, "curvatures": self.curvatures.round(4)}
        return "SORM", rows


def sorm(problem: Problem, *, formula: str = "hohenbichler", step: float = 0.05) -> SormResult:
    """FORM corrected for the curvatures κ of g = 0: pf = Φ(-β) Π (1 + ψκ)^-½.

    ψ is φ(β)/Φ(-β) for "hohenbichler" (Hohenbichler and Rackwitz 1988) and β for "breitung" (1984).
    """
    checks.one_of("formula", formula, ("hohenbichler", "breitung"))
    model = Model(problem)
    point = nearest_point(model, None)
    first_order = form_result(point, model)
    curvatures = _curvatures(model, point, checks.positive("step", step))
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


def _curvatures(model: Model, point: DesignPoint, step: float) -> Array:
    if model.dimension == 1:
        return np.empty(0)
    tangents = np.linalg.svd(point.alpha[None])[2][1:] * step
    i, j = np.triu_indices(len(tangents))
    plus, minus = tangents[i] + tangents[j], tangents[i] - tangents[j]
    g = model(point.u + np.vstack([plus, -plus, minus, -minus])).reshape(4, -1)
    hessian = np.empty((len(tangents), len(tangents)))
    hessian[i, j] = hessian[j, i] = (g[0] + g[1] - g[2] - g[3]) / (4 * step**2)
    return np.asarray(np.linalg.eigvalsh(hessian) / point.slope)
