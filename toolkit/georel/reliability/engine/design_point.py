"""The search for the point of g = 0 nearest to the origin of standard normal space."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from georel.checks import Array
from georel.errors import ConvergenceError
from georel.reliability.engine.evaluator import Model
from georel.reliability.engine.ray_search import Distance, undefined_edges

STEP = 1e-4  # of the central differences, in standard deviations


@dataclass(frozen=True)
class DesignPoint:
    u: Array
    alpha: Array
    slope: float
    iterations: int
    edge: Distance | None = None  # what stands in for g, at a point where g stops being defined

    @property
    def beta(self) -> float:
        return float(self.alpha @ self.u)


@cache
def _stencil(dimension: int, step: float) -> Array:
    return np.vstack([np.zeros(dimension), step * np.eye(dimension), -step * np.eye(dimension)])


@cache
def fixed_directions(dimension: int) -> Array:
    """Sixteen scattered unit vectors, then both ways along every axis. The same on every run."""
    scattered = np.random.default_rng(0).standard_normal((8, dimension))
    scattered /= np.linalg.norm(scattered, axis=1, keepdims=True)
    return np.vstack([scattered, -scattered, np.eye(dimension), -np.eye(dimension)])


def _split(g: Array, step: float) -> tuple[float, Array]:
    """The value and the gradient, from g on the stencil."""
    dimension = len(g) // 2
    with np.errstate(invalid="ignore"):
        return float(g[0]), (g[1 : dimension + 1] - g[dimension + 1 :]) / (2 * step)


def search_from(model: Model | Distance, u: Array, max_iterations: int = 100, step: float = STEP) -> DesignPoint:
    """Hasofer-Lind-Rackwitz-Fiessler steps with a line search, bent by the curvature seen so far (BFGS)."""
    stencil = _stencil(model.dimension, step)
    g, gradient = _split(model.probe(u + stencil), step)
    # A distance is only as fine as its line search, and the last step along it is exact.
    on_surface, on_line = (0.02, 0.02) if isinstance(model, Distance) else (1e-7, 1e-5)
    inverse_hessian = identity = np.eye(model.dimension)
    for iteration in range(1, max_iterations + 1):
        slope = float(np.sqrt(gradient @ gradient))
        if not (np.isfinite(g) and 0 < slope < np.inf):
            raise ConvergenceError(
                f"FORM found no design point: g is flat or undefined {_where(u, g)}. Try analyze(), or a larger "
                "step= if the model rounds its output."
            )
        alpha, distance = -gradient / slope, g / slope
        off_line = np.linalg.norm(u - (alpha @ u) * alpha)
        point = DesignPoint(u + distance * alpha, alpha, slope, iteration)
        if abs(distance) < on_surface and off_line < on_line:
            return point

        along, back = inverse_hessian @ alpha, inverse_hessian @ u
        multiplier = (distance + alpha @ back) / (alpha @ along)
        move = multiplier * along - back
        size = max(float(np.linalg.norm(u)), 4.0)
        move *= size / max(float(np.linalg.norm(move)), size)  # far tails overflow, so approach them in stages
        penalty = 2 * max(abs(float(multiplier)), float(np.linalg.norm(u))) / slope
        merit = u @ u / 2 + penalty * abs(g)
        for _ in range(20):
            trial = u + move
            trial_g, trial_gradient = _split(model.probe(trial + stencil), step)
            if trial @ trial / 2 + penalty * abs(trial_g) < merit and np.isfinite(trial_gradient).all():
                break
            move = move / 2
        else:
            # Slight roughness stops the search, but changes β by under 0.05 % (0.3 % if `step` allows for noise).
            near, aligned = (1e-3, 0.03) if step < 0.01 else (0.01, 0.07)
            if abs(distance) < near and off_line < aligned * np.linalg.norm(u) + 1e-5:
                return point
            if inverse_hessian is identity:
                raise ConvergenceError(
                    f"FORM found no design point: it stalled {_where(u, g)}. Either g never changes sign, or it "
                    "has a kink, a jump or noise there. Try analyze(), or a larger step= for a noisy model."
                )
            inverse_hessian = identity
            continue

        change = move + multiplier * (trial_gradient - gradient) / slope
        curvature = move @ change
        if curvature > 0.05 * (move @ move):
            shear = identity - np.outer(move, change) / curvature
            inverse_hessian = shear @ inverse_hessian @ shear.T + np.outer(move, move) / curvature
        u, g, gradient = trial, trial_g, trial_gradient
    raise ConvergenceError(
        f"FORM found no design point in {max_iterations} iteration(s); it stopped {_where(u, g)}. "
        "Raise max_iterations, or use analyze()."
    )


def nearest_point(model: Model, start: Array | None, max_iterations: int = 100, step: float = STEP) -> DesignPoint:
    """Search, then look inside the sphere of radius β for a sign of a nearer point and search from there."""
    origin = np.zeros(model.dimension)
    directions = fixed_directions(model.dimension)
    at_origin = model(origin[None])[0]
    try:
        point = search_from(model, origin if start is None else start, max_iterations, step)
    except ConvergenceError:  # a symmetric g has no slope at the origin
        found = _first_success(model, directions[:3], max_iterations, step) or edge_point(model, 8.0)
        if found is None:
            raise
        point = found
    for _ in range(10):
        radius = abs(point.beta)
        if radius < 1e-3:
            return point
        probes = np.vstack([np.outer([0.25, 0.5, 0.75, 0.98], point.u), 0.98 * radius * directions])
        margins = np.nan_to_num(model.probe(probes) * np.sign(at_origin), nan=np.inf)
        if margins.min() >= 0:
            return point
        crossed = probes[np.argsort(margins)[: min(3, np.sum(margins < 0))]]
        nearer = edge_point(model, radius) if len(model.undefined_points) else None
        nearer = nearer or _first_success(model, np.vstack([crossed, crossed / 2]), max_iterations, step, radius)
        if nearer is None:
            break
        point = nearer
    raise ConvergenceError(
        f"FORM reached β = {point.beta:.4g}, but g also changes sign nearer to the origin, where FORM finds "
        "no design point. Use analyze(), or a larger step= if the model rounds its output."
    )


def edge_point(model: Model, within: float) -> DesignPoint | None:
    """The nearest point of a region where g is undefined and that counts as failure, if one is within reach."""
    if model.problem.undefined != "fail":
        return None
    for start in undefined_edges(model, fixed_directions(model.dimension), within)[:2]:
        edge = Distance(model, start / np.linalg.norm(start), frugal=not model.problem.vectorized)
        if point := _first_success(edge, start[None], 20, 0.2, within):
            return replace(point, edge=edge)
    return None


def distinct_points(model: Model, starts: Array, max_calls: float = np.inf, step: float = STEP) -> list[DesignPoint]:
    """The different design points reached from the starts, nearest first, without the negligible ones."""
    points: list[DesignPoint] = []
    limit = model.calls + max_calls
    for start in starts:
        point = _first_success(model, start[None], 40, step) if model.calls < limit else None
        if point and all(np.linalg.norm(point.u - known.u) > 0.3 for known in points):
            points.append(point)
    points.sort(key=lambda point: round(abs(point.beta), 5))
    return [p for p in points if p.beta**2 < points[0].beta ** 2 + 14 and p.beta * points[0].beta >= 0]


def _first_success(
    model: Model | Distance, starts: Array, max_iterations: int, step: float, within: float = np.inf
) -> DesignPoint | None:
    for start in starts:
        try:
            point = search_from(model, start, max_iterations, step)
        except ConvergenceError:
            continue
        if abs(point.beta) < within - 1e-4:
            return point
    return None


def _where(u: Array, g: float) -> str:
    return f"at a distance of {np.linalg.norm(u):.4g} from the origin, where g = {g:.4g}"
