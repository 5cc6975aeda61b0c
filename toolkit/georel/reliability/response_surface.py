"""The iterative response surface method of Huh and Kwak (2006), for models that are slow to run."""

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from itertools import combinations, product
from typing import Any

import numpy as np

from georel import checks
from georel.checks import Array
from georel.errors import ConvergenceError, GeorelError, InputError
from georel.reliability.engine.design_point import DesignPoint, search_from
from georel.reliability.engine.evaluator import REMEDIES, Model
from georel.reliability.engine.ray_search import Distance, crossings, failed_or_undefined
from georel.reliability.engine.undefined import checked_point
from georel.reliability.form import FormResult, form_result
from georel.reliability.problem import Problem

MAX_COMPOSITE_VARIABLES = 10
MIN_SPREAD = 0.25  # down to which a design shrinks to avoid points without a value
MAX_MISS = 0.02  # how far, in standard deviations, the last surface may be from the true g = 0


@dataclass(frozen=True)
class Quadratic:
    """A polynomial in the physical variables, each measured from `centre` in units of `scales`."""

    names: tuple[str, ...]
    centre: Array
    scales: Array
    cross_terms: bool
    coefficients: Array

    def __call__(self, **values: Any) -> Any:
        x = np.stack(np.broadcast_arrays(*(values[name] for name in self.names)), axis=-1)
        return _terms((x - self.centre) / self.scales, self.cross_terms) @ self.coefficients


@dataclass(frozen=True)
class SurfaceStep:
    """One design, the surface fitted to it, and FORM on that surface. `calls` counts all runs so far."""

    design: str
    centre: dict[str, float]
    points: dict[str, Array]
    surface: Quadratic
    beta: float
    design_point: dict[str, float]
    calls: int


@dataclass(frozen=True, repr=False, eq=False)
class SurfaceResult(FormResult):
    steps: tuple[SurfaceStep, ...]

    def summary(self) -> tuple[str, dict[str, Any]]:
        history = " → ".join(f"{step.beta:.3f}" for step in self.steps)
        return "Response surface", {**super().summary()[1], "β by step": history, "model runs": self.calls}


def response_surface(
    problem: Problem,
    *,
    scheme: int = 2,
    spread: float = 1.0,
    tolerance: float = 0.05,
    max_steps: int = 15,
    executor: Executor | None = None,
) -> SurfaceResult:
    """FORM on quadratics that follow the design point.

    Saturated designs without cross terms move the centre until no variable changes by more than
    `tolerance` (a fraction, up to 0.5). A full quadratic then gives the answer, from a saturated design
    (scheme 1) or a central composite one (scheme 2). Points lie `spread` standard deviations from the centre.
    One more run confirms that the design point is on the true limit state.

    If g is infinite or undefined in a design, as a settlement is above the capacity, the surfaces are fitted
    from then on to the distance to failure, at 11 runs a point. To spare a slow model, an undefined region is looked
    for only if a run meets it, or if it counts as failure.
    """
    checks.one_of("scheme", scheme, (1, 2))
    spread, tolerance = checks.positive("spread", spread), checks.positive("tolerance", tolerance)
    checks.plausible("tolerance", tolerance, 0, 0.5, above="It is a fraction: 5 % is 0.05.")
    model = Model(problem, executor)
    size = model.dimension
    if scheme == 2 and size > MAX_COMPOSITE_VARIABLES:
        raise InputError(
            f"Scheme 2 needs {2**size + 2 * size + 1:,} model runs for {size} variables, and takes at most "
            f"{MAX_COMPOSITE_VARIABLES}. Use scheme=1, which needs {(size + 1) * (size + 2) // 2} for its last step."
        )
    centre, design = np.zeros(size), "saturated"
    steps: list[SurfaceStep] = []
    response: Model | Distance = model
    towards_failure = None
    for _ in range(checks.count("max_steps", max_steps)):
        u = centre + spread * _design(design, size)
        g = response.probe(u)
        model.require_a_defined_point(u[0])
        # In the first design an undefined point may be on either side, so it is no guide to where failure lies.
        unguided = not steps and model.undefined_calls and np.isfinite(g[0]) and spread > MIN_SPREAD
        if response is model and not np.isfinite(g).all() and not unguided:
            direction = _downhill(u - centre, g) if towards_failure is None else towards_failure
            response = Distance(model, direction, frugal=True, reach=6.0, halvings=11)
            g = response.probe(u)
        if not np.isfinite(g).all():
            if not (np.isfinite(g[0]) and spread > MIN_SPREAD):
                raise _no_boundary(model)
            spread /= 2
            continue
        surface = _fit(problem, u, g, cross_terms=design != "saturated")
        found = _design_point(problem, surface, centre)
        checked, towards_failure = response.probe(found.u[None])[0], np.array(list(found.alpha.values()))
        here, points = problem.to_physical(centre), problem.to_physical(u)
        steps.append(SurfaceStep(design, here, points, surface, found.beta, found.design_point, model.calls))

        if design != "saturated":
            slope = np.linalg.norm(np.linalg.lstsq(u - centre, g - g[0])[0])
            if abs(checked) <= MAX_MISS * slope:
                point, note = DesignPoint(found.u, towards_failure, float(slope), len(steps)), ""
                if model.undefined_calls or problem.undefined == "fail":  # the look costs a slow model runs
                    point, note = checked_point(model, point)
                beta, alpha = point.beta, dict(zip(problem.names, point.alpha.tolist(), strict=True))
                return SurfaceResult(beta, point.u, alpha, model.calls, len(steps), problem, tuple(steps), note=note)
            centre, spread = found.u, spread / 2
            continue
        # Interpolate linearly to g = 0. Near the end both points are on g = 0 and that says nothing.
        fraction = g[0] / (g[0] - checked) if g[0] != checked else 1.0
        shortest = 0 if len(steps) == 1 else 0.5
        moved = centre + (fraction if shortest < fraction < 2 else 1.0) * (found.u - centre)
        if response is model and g[0] > 0 and not np.isfinite(checked):  # the surface overshot into the unknown
            span = found.u - centre
            moved = centre + crossings(model, centre[None], span[None], failed_or_undefined, 6, frugal=True)[0] * span
        if _settled(problem, centre, moved, tolerance):
            design = "saturated with cross terms" if scheme == 1 else "central composite"
        centre = moved
    history = ", ".join(f"{step.beta:.3f}" for step in steps)
    raise ConvergenceError(
        f"The response surface did not settle in {max_steps} step(s); β was {history}. "
        "Try a smaller spread, more steps, or analyze()."
    )


def _downhill(offsets: Array, g: Array) -> Array:
    """The direction in which g falls, with each infinite or undefined value put just beyond the others."""
    gap = 2 * np.abs(g[np.isfinite(g)]).max(initial=0) or 1.0
    slope = np.linalg.lstsq(offsets, np.nan_to_num(g, nan=-gap, neginf=-gap, posinf=gap))[0]
    return np.asarray(-slope / (np.linalg.norm(slope) or 1))


def _no_boundary(model: Model) -> GeorelError:
    if model.met_nan:
        example = model.undefined_at(model.undefined_points[0])
        return InputError(f"The response surface needs g where it is undefined. {example} {REMEDIES}")
    return ConvergenceError(
        "The response surface met an infinite g, and found no failure boundary near its design. "
        "Try a smaller spread, or analyze()."
    )


def _design(kind: str, size: int) -> Array:
    axes = np.eye(size)
    if kind == "central composite":
        reach = 2 ** (size / 4)  # rotatable; the whole design is shrunk so that its stars are at ±1
        return np.vstack([np.zeros(size), axes, -axes, np.array(list(product((-1, 1), repeat=size))) / reach])
    edges = [] if kind == "saturated" else [axes[i] + axes[j] for i, j in combinations(range(size), 2)]
    return np.vstack([np.zeros(size), axes, -axes, *edges])


def _terms(x: Array, cross_terms: bool) -> Array:
    i, j = np.triu_indices(x.shape[-1], 1)
    crosses = [x[..., i] * x[..., j]] if cross_terms else []
    return np.concatenate([np.ones_like(x[..., :1]), x, x**2, *crosses], axis=-1)


def _fit(problem: Problem, u: Array, g: Array, *, cross_terms: bool) -> Quadratic:
    x = np.column_stack(list(problem.to_physical(u).values()))
    scales = np.ptp(x, axis=0) / 2
    if not np.all(scales > 0):
        raise ConvergenceError("The response surface ran to the end of a variable's range; use analyze().")
    coefficients = np.linalg.lstsq(_terms((x - x[0]) / scales, cross_terms), g)[0]
    return Quadratic(tuple(problem.names), x[0], scales, cross_terms, coefficients)


def _design_point(problem: Problem, surface: Quadratic, centre: Array) -> FormResult:
    """The design point nearest the centre; far from its design a quadratic has roots that mean nothing."""
    model = Model(Problem(surface, problem.random, correlation=problem.correlation))
    try:
        return form_result(search_from(model, centre), model)
    except ConvergenceError as error:
        if surface.cross_terms:
            raise ConvergenceError(f"On the response surface, {error}") from None
    # The quadratic turns back before it reaches zero. Its tangent plane still points the way.
    plane = np.where(np.arange(len(surface.coefficients)) <= len(centre), surface.coefficients, 0)
    model = Model(Problem(replace(surface, coefficients=plane), problem.random, correlation=problem.correlation))
    return form_result(search_from(model, centre), model)


def _settled(problem: Problem, old: Array, new: Array, tolerance: float) -> bool:
    """|Δx/x| is small for every variable, with the std in place of x when x is near zero.

    The move must also be short in standard deviations, since 5 % is a long way for a variable with a tiny COV.
    """
    before, after = problem.to_physical(old), problem.to_physical(new)
    changes = [abs(after[n] - before[n]) / max(abs(before[n]), problem.random[n].std) for n in problem.names]
    return bool(max(changes) <= tolerance and np.linalg.norm(new - old) <= 1)
