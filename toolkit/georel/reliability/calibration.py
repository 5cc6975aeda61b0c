"""The resistance factor that reaches a target β, and the β that a given factor reaches."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from georel import checks
from georel.checks import Array, Numbers
from georel.errors import InputError
from georel.reliability.design_equation import DesignEquation, Load, Resistance
from georel.reliability.inverse_form import MAX_BETA, beta_at_ratio, critical_ratio
from georel.reliability.probability import Z_95
from georel.summary import Summarised

METHODS = {"form": "FORM", "fosm": "FOSM", "monte_carlo": "simulation"}
MIN_FAILURES = 20


@dataclass(frozen=True, repr=False, eq=False)
class Calibration(Summarised):
    """`safety_factor` is nominal resistance over nominal load. Simulation adds a 95 % `interval` on φ."""

    phi: Numbers
    safety_factor: Numbers
    target_beta: Numbers
    method: str
    interval: tuple[Numbers, Numbers] | None = None

    def summary(self) -> tuple[str, dict[str, Any]]:
        rows = {"target β": self.target_beta, "φ": self.phi, "95 % interval": self.interval}
        return f"Calibration by {METHODS[self.method]}", {**rows, "safety factor": self.safety_factor}


def calibrate(
    resistances: Mapping[str, Resistance],
    loads: Mapping[str, Load],
    target_beta: Numbers,
    *,
    method: str = "form",
    samples: int = 1_000_000,
    seed: int | None = None,
) -> Calibration:
    """φ such that a design with φ ΣR = ΣγQ has the target β. Every number may be an array.

    Biases are independent. "fosm" is the closed-form lognormal formula and uses only means and COVs.
    `samples` and `seed` are for "monte_carlo". `target_beta` is usually 0.5 to 8.
    """
    checks.one_of("method", method, METHODS)
    beta = checks.finite("target_beta", target_beta)
    checks.require("target_beta", beta, (beta >= 0) & (beta <= MAX_BETA), "a reachable value, from 0 to 8")
    if np.any(beta):
        checks.plausible("target_beta", np.max(beta), 0.5, MAX_BETA, below="Is it a probability? See beta_from_pf.")
    equation = DesignEquation(resistances, loads, beta)
    bounds = []
    if method == "form":
        ratio = critical_ratio(equation, beta)[0]
    elif method == "fosm":
        median, log_std = _lognormal_ratio(equation)
        ratio = median * np.exp(-beta * log_std)
    else:
        ratio, *bounds = _ratio_quantiles(equation, beta, checks.count("samples", samples), seed)
    ratio = np.broadcast_to(ratio, equation.shape)
    if np.any(ratio <= 0):
        raise InputError(
            f"target_beta = {np.broadcast_to(beta, ratio.shape)[ratio <= 0][0]:g} cannot be reached by any φ: the "
            "resistance is negative more often than that allows. Lower the target or the COV, or use a lognormal."
        )
    phi, *interval = (checks.plain(equation.load_factor * value) for value in (ratio, *bounds))
    return Calibration(phi, checks.plain(1 / ratio), beta, method, (interval[0], interval[1]) if bounds else None)


def achieved_beta(
    resistances: Mapping[str, Resistance],
    loads: Mapping[str, Load],
    phi: Numbers,
    *,
    method: str = "form",
    samples: int = 1_000_000,
    seed: int | None = None,
) -> Numbers:
    """The β of a design made with this φ: the reverse of `calibrate`.

    φ is usually under 2, or under twice the mean bias of the resistance if that is more.
    """
    checks.one_of("method", method, METHODS)
    phi = checks.positive("phi", phi)
    equation = DesignEquation(resistances, loads, phi)
    largest_bias = max(1.0, *(np.max(term.mean) for term in equation.resistances))  # a cautious method earns more
    checks.plausible("phi", phi, 0, 2 * largest_bias, above="Is it a safety factor, or in percent?")
    ratio = phi / equation.load_factor
    if method == "form":
        beta = beta_at_ratio(equation, ratio)
        checks.require("phi", phi, np.abs(beta) < MAX_BETA - 1e-4, "such that β lies between -8 and 8")
    elif method == "fosm":
        median, log_std = _lognormal_ratio(equation)
        beta = np.log(median / ratio) / log_std
    else:
        samples = checks.count("samples", samples)
        failures = sum(np.sum(block <= ratio, axis=0) for block in _sampled_ratios(equation, samples, seed))
        enough = np.minimum(failures, samples - failures) >= MIN_FAILURES
        checks.require("samples", samples, enough, f"enough for {MIN_FAILURES} failures and survivals at this φ")
        beta = -special.ndtri(failures / samples)
    return checks.plain(np.broadcast_to(beta, equation.shape).copy())


def _lognormal_ratio(equation: DesignEquation) -> tuple[Numbers, Numbers]:
    """The median and log-std of R/Q. As in the design codes, the loads' squared COVs are simply added."""
    for term in equation.terms:
        checks.require("With method='fosm', a bias's std", term.std, np.isfinite(term.std), "finite (use 'form')")
    resistance = sum(term.share * term.mean for term in equation.resistances)
    load = sum(term.share * term.mean for term in equation.loads)
    resistance_part = 1 + sum((term.share * term.std) ** 2 for term in equation.resistances) / resistance**2
    load_part = 1 + sum((term.std / term.mean) ** 2 * (term.share > 0) for term in equation.loads)
    return resistance / load * np.sqrt(load_part / resistance_part), np.sqrt(np.log(resistance_part * load_part))


def _sampled_ratios(equation: DesignEquation, samples: int, seed: int | None) -> Iterator[Array]:
    """Blocks of R/Q. Every cell sees the same random numbers, so a table comes out smooth."""
    rng = checks.random_generator(seed)
    block = max(256, 500_000 // int(np.prod(equation.shape)))
    for start in range(0, samples, block):
        u = rng.standard_normal((min(block, samples - start), len(equation.terms))).T
        resistance, load = equation.totals(u.reshape(*u.shape, *[1] * len(equation.shape)))
        yield np.broadcast_to(resistance / np.maximum(load, 1e-12), (u.shape[1], *equation.shape))


def _ratio_quantiles(equation: DesignEquation, beta: Numbers, samples: int, seed: int | None) -> Array:
    """The value of R/Q undercut with probability Φ(-β), then the ends of its 95 % interval."""
    failures = np.broadcast_to(samples * special.ndtr(-beta), equation.shape)
    if failures.min() < MIN_FAILURES:
        raise InputError(
            f"target_beta = {np.max(beta):g} cannot be reached with samples = {samples:,}: simulation needs at "
            f"least {np.ceil(MIN_FAILURES * samples / failures.min()):,.0f}. Raise samples or use method='form'."
        )
    margin = Z_95 * np.sqrt(failures * (1 - failures / samples))
    ranks = np.rint([failures, failures - margin, failures + margin + 1]).astype(int) - 1
    keep = ranks.max() + 1
    lowest: list[Array] = []
    for block in _sampled_ratios(equation, samples, seed):
        lowest.append(block)
        if sum(map(len, lowest)) > 3 * keep:
            lowest = [np.partition(np.concatenate(lowest), keep, axis=0)[:keep]]
    return np.take_along_axis(np.sort(np.concatenate(lowest), axis=0), ranks, axis=0)
