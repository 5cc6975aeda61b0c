"""Inverse FORM over a whole table at once: the smallest R/Q on the sphere of radius β."""

import numpy as np

from georel.checks import Array, Numbers
from georel.errors import ConvergenceError
from georel.reliability.design_equation import DesignEquation

MAX_BETA = 8.0


def _ratio_and_gradient(equation: DesignEquation, u: Array) -> tuple[Array, Array]:
    offsets = np.array([0, 1e-5, -1e-5]).reshape(3, *[1] * (u.ndim - 1))
    values = np.stack([term.at(row + offsets) for term, row in zip(equation.terms, u, strict=True)])
    split = len(equation.resistances)
    load = np.maximum(values[split:, 0].sum(axis=0), 1e-12)
    ratio = values[:split, 0].sum(axis=0) / load
    gradient = (values[:, 1] - values[:, 2]) / (2e-5 * load)
    gradient[split:] *= -ratio
    return ratio, gradient


def critical_ratio(equation: DesignEquation, beta: Numbers) -> tuple[Array, Array]:
    """R/Q at the design point, which is 1/FS, and the rate at which it falls as β grows.

    Either load may be the one that governs, so each gets a start of its own and the worst result stands.
    """
    sign = np.where(np.less(beta, 0), -1, 1)
    neutral = np.array([-1.0] * len(equation.resistances) + [1.0] * len(equation.loads))
    leaning = np.eye(len(neutral))[len(equation.resistances) if len(equation.loads) > 1 else len(neutral) :]
    starts = np.array([neutral, *(neutral + 8 * axis for axis in leaning)]).T
    alpha = starts.reshape(*starts.shape, *[1] * len(equation.shape)) * np.ones(equation.shape)
    alpha /= np.linalg.norm(alpha, axis=0)
    ratio, gradient = _ratio_and_gradient(equation, beta * alpha)
    damping = np.ones_like(ratio)
    for _ in range(2000):
        slope = np.maximum(np.linalg.norm(gradient, axis=0), 1e-300)
        turn = -gradient / slope - alpha
        # Bounded variables flatten out, and a ratio below zero already means that β is out of reach.
        done = (np.linalg.norm(turn, axis=0) * damping < 1e-5) | (slope < 1e-9) | (ratio <= 0)
        if done.all():
            worst = np.argmin(sign * ratio, axis=0)[None]
            return np.take_along_axis(ratio, worst, 0)[0], np.take_along_axis(slope, worst, 0)[0]
        trial = alpha + damping * turn
        trial /= np.maximum(np.linalg.norm(trial, axis=0), 1e-300)
        trial_ratio, trial_gradient = _ratio_and_gradient(equation, beta * trial)
        # Accept a step that gains a fair part of what the slope promised; overshooting ones do not.
        promised = np.abs(beta) * np.sum(gradient * (trial - alpha), axis=0)
        better = ~done & (sign * (trial_ratio - ratio) <= 0.3 * promised)
        alpha, ratio = np.where(better, trial, alpha), np.where(better, trial_ratio, ratio)
        gradient = np.where(better, trial_gradient, gradient)
        damping = np.where(done, damping, np.where(better, np.minimum(1.2 * damping, 1), damping / 2))
    raise ConvergenceError("Inverse FORM did not converge. Try method='monte_carlo'.")


def beta_at_ratio(equation: DesignEquation, target: Numbers) -> Array:
    """The β whose critical ratio is `target`, by safeguarded Newton steps; it stops at ±MAX_BETA."""
    low, high = np.full(equation.shape, -MAX_BETA), np.full(equation.shape, MAX_BETA)
    beta = np.full(equation.shape, 2.0)
    for _ in range(60):
        ratio, slope = critical_ratio(equation, beta)
        low, high = np.where(ratio >= target, beta, low), np.where(ratio <= target, beta, high)
        newton = beta + (ratio - target) / np.maximum(slope, 1e-12)
        previous, beta = beta, np.where((newton >= low) & (newton <= high), newton, (low + high) / 2)
        if np.all(np.abs(beta - previous) < 1e-7):
            return np.asarray(beta)
    raise ConvergenceError("The search for the achieved β did not converge. Try method='monte_carlo'.")
