"""The size at which a design reaches a target β."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from georel import checks
from georel.errors import ConvergenceError, InputError
from georel.reliability.analyze import Analysis, analyze
from georel.reliability.form import FormResult, form
from georel.reliability.problem import Problem
from georel.summary import Summarised, readable

AGREEMENT = 0.1  # a larger difference between FORM's β and the simulated one gets a warning


@dataclass(frozen=True, repr=False, eq=False)
class TargetDesign(Summarised):
    """The size (`value`), FORM's result there, and the check of it by `simulation`."""

    value: float
    form: FormResult
    simulation: Analysis | None
    cautions: tuple[str, ...]

    @property
    def beta(self) -> float:
        return self.form.beta

    def summary(self) -> tuple[str, dict[str, Any]]:
        simulated = readable(self.simulation.beta, 3) if self.simulation else None
        rows = {"size": self.value, "β by FORM": readable(self.beta, 3), "β by simulation": simulated}
        return "Design to a target", {**rows, "cautions": " ".join(self.cautions)}


def design_to_target(
    make_problem: Callable[[float], Problem],
    target_beta: float,
    between: tuple[float, float] = (0.5, 6),
    *,
    simulate: bool = True,
    seed: int | None = 1,
) -> TargetDesign:
    """The size in `between` at which FORM gives `make_problem(size)` the target β (0 to 8, usually 1 to 5).

    β may rise or fall with the size. Unless `simulate` is false, `analyze` checks the answer in 200,000 runs.
    """
    if not callable(make_problem):
        raise InputError(f"make_problem must be a function from a size to a Problem, got {make_problem!r:.80}.")
    target = checks.between("target_beta", target_beta, 0, 8)
    if np.ndim(target):
        raise InputError(f"design_to_target takes one target_beta at a time, got {target_beta!r:.80}.")
    checks.plausible("target_beta", target, 0.5, 6, below="Is it a probability? Use beta_from_pf.")
    ends = checks.sample("between", between, 2)
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise InputError(f"between must be (smallest size, largest size), got {between!r:.80}.")

    @cache
    def beta_at(size: float) -> float:
        try:
            return form(make_problem(size)).beta
        except ConvergenceError as error:
            raise ConvergenceError(f"At a size of {size:.4g}: {error}") from None

    with checks.generated_values():
        brackets = _brackets(beta_at, target, *ends)
        # Where β crosses more than once, take the crossing beyond which every size passes.
        rising = beta_at(brackets[-1][1]) >= target
        size = _passing_root(beta_at, target, *brackets[-1 if rising else 0])
    problem = make_problem(size)  # outside the search, so that a slip in the user's own inputs is still named
    result, simulation = form(problem), analyze(problem, seed=seed, max_calls=200_000) if simulate else None

    cautions = []
    if len(brackets) > 1:
        cautions.append(f"β crosses {target:g} more than once in this range, so {size:.4g} is not the only answer.")
    if result.beta > target + 0.01:
        cautions.append(f"β jumps past {target:g} at a size of {size:.4g}, to {result.beta:.3g}.")
    if simulation and not abs(simulation.beta - result.beta) <= AGREEMENT:
        cautions.append(
            f"At a size of {size:.4g} simulation gives β = {simulation.beta:.3g}, not {result.beta:.3g}. "
            + simulation.statement
        )
    for message in cautions:
        checks.caution(message)
    return TargetDesign(size, result, simulation, tuple(cautions))


def _brackets(beta_at: Callable[[float], float], target: float, low: float, high: float) -> list[tuple[float, float]]:
    """The pairs of neighbouring trial sizes between which β crosses the target."""
    spread = np.geomspace if low > 0 else np.linspace
    for trials in (9, 33):
        sizes, failures = [], []
        for size in spread(low, high, trials).tolist():
            try:
                beta_at(size)
                sizes.append(size)
            except ConvergenceError as error:  # usual at a size that is far too safe or unsafe
                failures.append(error)
        passes = np.array([beta_at(size) >= target for size in sizes])
        if brackets := [(sizes[i], sizes[i + 1]) for i in np.flatnonzero(passes[1:] != passes[:-1])]:
            return brackets
    if not sizes:
        raise failures[0]
    found = " and ".join(f"{beta_at(size):.3g} at {size:.4g}" for size in (sizes[0], sizes[-1]))
    verdict = "Every size tried is safer than that" if passes[0] else "No size tried is that safe"
    unknown = f" FORM failed at {len(failures)} of {trials} sizes. {failures[0]}" if failures else ""
    raise InputError(
        f"No size between {low:g} and {high:g} gives the target β = {target:g}. {verdict}: β is {found}. "
        f"Widen between=, or change the design.{unknown}"
    )


def _passing_root(beta_at: Callable[[float], float], target: float, low: float, high: float) -> float:
    """Where β meets the target; at a jump, the side that passes."""
    from scipy.optimize import brentq

    tolerance = 1e-7 * (high - low)
    root = float(brentq(lambda size: beta_at(size) - target, low, high, xtol=tolerance))
    if beta_at(root) > target - 1e-4:
        return root
    return root + 2 * tolerance * (1 if beta_at(high) >= target else -1)
