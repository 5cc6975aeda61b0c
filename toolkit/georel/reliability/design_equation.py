"""The design equation φ ΣR = ΣγQ, in terms of biases (real value over nominal value)."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np

from georel import checks
from georel.checks import Array, Numbers
from georel.errors import InputError
from georel.reliability.distributions import Lognormal
from georel.reliability.variables import RandomVariable

NOT_A_BIAS = "A bias is the real value over the nominal one, in the same unit and not in percent."


@dataclass(frozen=True)
class Resistance:
    """A resistance's bias (its mean usually 0.05 to 20), and its nominal size relative to the other resistances."""

    bias: RandomVariable | float
    _: KW_ONLY
    share: Numbers = 1.0


@dataclass(frozen=True)
class Load:
    """A load's bias (its mean usually 0.05 to 20), load factor (0.2 to 5), and nominal size relative to the others."""

    bias: RandomVariable | float
    _: KW_ONLY
    factor: Numbers = 1.0
    share: Numbers = 1.0


def dead_and_live(
    dead_to_live: Numbers = 3.0,
    *,
    factors: Sequence[Numbers] = (1.25, 1.75),
    biases: Sequence[Numbers] = (1.05, 1.15),
    covs: Sequence[Numbers] = (0.10, 0.20),
) -> dict[str, Load]:
    """The usual loads of a calibration, "dead" and "live", with lognormal biases. Every number may be an array.

    `dead_to_live` is the ratio of the nominal loads, 0 or more. The others are pairs, dead first: the load
    factors (usually 0.2 to 5), the mean biases (0.05 to 20) and their COVs (as fractions; 0 for a known load).
    """
    share = checks.non_negative("dead_to_live", dead_to_live)
    for name, pair in {"factors": factors, "biases": biases, "covs": covs}.items():
        if not isinstance(pair, Collection) or isinstance(pair, str | Mapping) or len(pair) != 2:
            raise InputError(f"{name} must be two values, for dead and for live load, got {pair!r:.80}.")
    dead, live = (_load_bias(mean, cov) for mean, cov in zip(biases, covs, strict=True))
    dead_factor, live_factor = (checks.positive("factors", factor) for factor in factors)
    return {"dead": Load(dead, factor=dead_factor, share=share), "live": Load(live, factor=live_factor)}


def _load_bias(mean: Numbers, cov: Numbers) -> RandomVariable | Numbers:
    mean, cov = checks.positive("biases", mean), checks.non_negative("covs", cov)
    return Lognormal(mean, cov=cov) if np.any(cov) else mean


@dataclass(frozen=True)
class Term:
    """A bias times its share of the nominal total."""

    bias: RandomVariable | None
    mean: Numbers
    std: Numbers
    share: Numbers

    def at(self, u: Array) -> Numbers:
        return self.share * (self.mean + 0 * u if self.bias is None else self.bias.from_normal(u))


class DesignEquation:
    """With both nominal totals scaled to 1, a design with safety factor FS fails when FS·R <= Q."""

    def __init__(self, resistances: Mapping[str, Resistance], loads: Mapping[str, Load], other: Numbers) -> None:
        self.resistances = _terms("resistances", resistances, Resistance)
        self.loads = _terms("loads", loads, Load)
        self.terms = [*self.resistances, *self.loads]
        factors = [checks.positive(f"The factor of {name}", load.factor) for name, load in loads.items()]
        for name, factor in zip(loads, factors, strict=True):
            checks.plausible(f"The factor of {name}", factor, 0.2, 5, below="Is it a COV?", above="Is it in percent?")
        inputs = [value for term in self.terms for value in (term.mean, term.std, term.share)]
        self.shape = checks.common_shape("a calibration", other, *factors, *inputs)
        self.load_factor = sum(factor * term.share for factor, term in zip(factors, self.loads, strict=True))
        if not np.all(sum((term.std > 0) * term.share for term in self.terms) > 0):
            raise InputError("A calibration needs at least one random bias with a share above 0.")

    def totals(self, u: Array) -> tuple[Numbers, Numbers]:
        """R and Q, where u has a leading axis for the terms and ends with axes that match the table's."""
        values = [term.at(row) for term, row in zip(self.terms, u, strict=True)]
        return sum(values[: len(self.resistances)]), sum(values[len(self.resistances) :])


def _terms(label: str, items: Mapping[str, Resistance | Load], kind: type) -> Sequence[Term]:
    if not isinstance(items, Mapping) or not items or not all(isinstance(v, kind) for v in items.values()):
        raise InputError(f"{label} must be a dict of one or more {kind.__name__} objects, got {items!r:.120}.")
    shares = [checks.non_negative(f"The share of {name}", item.share) for name, item in items.items()]
    checks.common_shape(f"the shares of the {label}", *shares)
    total = checks.positive(f"The total share of the {label}", sum(shares))
    terms = []
    for (name, item), share in zip(items.items(), shares, strict=True):
        bias = item.bias if isinstance(item.bias, RandomVariable) else None
        mean = checks.positive(f"The mean bias of {name}", bias.mean if bias else item.bias, infinite=bool(bias))
        checks.plausible(f"The mean bias of {name}", mean, 0.05, 20, below=NOT_A_BIAS, above=NOT_A_BIAS)
        terms.append(Term(bias, mean, bias.std if bias else 0.0, share / total))
    return terms
