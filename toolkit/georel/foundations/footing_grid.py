"""Settlements of a grid of footings over ground with soft pockets (Jeong and Oh 1993)."""

import warnings
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from georel import checks
from georel.checks import Array, Numbers
from georel.errors import GeorelWarning
from georel.foundations.ground import IN_PERCENT, usual_movement
from georel.reliability.probability import Z_95, binomial_interval
from georel.summary import Summarised, readable


class Estimate(NamedTuple):
    """A simulated probability and its 95 % interval."""

    probability: float
    interval: tuple[float, float]

    def __str__(self) -> str:
        return f"{readable(self.probability, 3)} ({readable(self.interval, 3)})"


class Site(NamedTuple):
    """One simulated site, as rows × columns: where the pockets are, and the settlements (m)."""

    pockets: Array
    settlements: Array


@dataclass(frozen=True, repr=False)
class GridResult(Summarised):
    """Probabilities of exceeding the limits. The paper's names are in `summary`."""

    any_settlement: Estimate
    any_differential: Estimate
    any_adjacent_differential: Estimate
    adjacent_pair_differential: Estimate
    pocket_share: float
    note: str

    def summary(self) -> tuple[str, dict[str, Any]]:
        return "Probability of exceeding a limit (95 % interval)", {
            "some footing settles too far (MXSP)": str(self.any_settlement),
            "some two footings differ too much (MXDP)": str(self.any_differential),
            "some two neighbours differ too much (FTP-MXDP)": str(self.any_adjacent_differential),
            "a given pair of neighbours does (FTP-DP)": str(self.adjacent_pair_differential),
            "share of footings on pockets": readable(self.pocket_share, 3),
            "note": self.note,
        }


@dataclass(frozen=True, kw_only=True)
class FootingGrid:
    """Footings whose normal settlements (m) have one mean and COV on regular ground and another on a pocket.

    `pocket_probability` is p, and `persistence` is q: the chance that regular ground continues at the next
    footing. With `variance="paper"` every footing but the first has std σ√(1 - ρ²); with "full", one with no
    earlier neighbour in its own state keeps σ. Means are usually up to 1 m and COVs up to 2; the correlation,
    p and q lie between 0 and 1.
    """

    rows: int
    columns: int
    mean: float
    cov: float
    pocket_mean: float
    pocket_cov: float
    correlation: float
    pocket_probability: float
    persistence: float
    variance: str = "full"

    def __post_init__(self) -> None:
        for name in ("rows", "columns"):
            object.__setattr__(self, name, checks.count(name, getattr(self, name)))
        for name in ("mean", "pocket_mean"):
            usual_movement(name, checks.positive(name, getattr(self, name)))
        for name in ("cov", "pocket_cov"):
            checks.plausible(name, checks.non_negative(name, getattr(self, name)), 0, 2, above=IN_PERCENT)
        for name in ("correlation", "pocket_probability", "persistence"):
            checks.between(name, getattr(self, name), 0, 1)
        checks.one_of("variance", self.variance, ("paper", "full"))

    @property
    def pairs(self) -> int:
        """The number of pairs of neighbours."""
        return 2 * self.rows * self.columns - self.rows - self.columns

    @property
    def consistent(self) -> bool:
        """Whether p and q can hold together, that is, whether equation 13 gives r >= 0."""
        return (1 - self.pocket_probability) * (1 - self.persistence) <= self.pocket_probability + 1e-12

    @property
    def transitions(self) -> dict[str, float]:
        """The chance of regular ground after one or two neighbours, each regular (R) or a pocket (A)."""
        p, q = self.pocket_probability, self.persistence
        r = max(1 - (1 / p - 1) * (1 - q), 0.0) if p > 0 else 0.0
        return {"R": q, "A": 1 - r, "RR": (1 + q) / 2, "AA": (1 - r) / 2, "RA": (q + 1 - r) / 2}

    def site(self, *, seed: int | None = None) -> Site:
        pockets, settlements = self._draw(1, checks.random_generator(seed))
        return Site(pockets[..., 0], settlements[..., 0])

    def sites(self, count: int, *, seed: int | None = None) -> list[Site]:
        """Many sites at once, for questions that `simulate` does not answer."""
        pockets, settlements = self._draw(checks.count("count", count), checks.random_generator(seed))
        return [Site(pockets[..., number], settlements[..., number]) for number in range(pockets.shape[-1])]

    def simulate(
        self, *, allowable: float, allowable_differential: float, samples: int = 100_000, seed: int | None = None
    ) -> GridResult:
        """The four probabilities, for limits usually up to 1 m. A single footing has no differential settlement."""
        allowable = usual_movement("allowable", checks.positive("allowable", allowable))
        limit = checks.positive("allowable_differential", allowable_differential)
        usual_movement("allowable_differential", limit)
        samples, rng = checks.count("samples", samples, 2), checks.random_generator(seed)
        block = int(np.clip(4_000_000 // (self.rows * self.columns), 1, 16_384))
        totals = np.zeros(6, dtype=np.int64)
        for start in range(0, samples, block):
            pockets, settlements = self._draw(min(block, samples - start), rng)
            highest, lowest = settlements.max(axis=(0, 1)), settlements.min(axis=(0, 1))
            pairs = sum((np.abs(np.diff(settlements, axis=axis)) > limit).sum(axis=(0, 1)) for axis in (0, 1))
            counted = (highest > allowable, highest - lowest > limit, pairs > 0, pairs, pairs**2, pockets)
            totals += [np.sum(values) for values in counted]
        *sites, bad_pairs, squares, on_pockets = totals.tolist()
        share, note = on_pockets / (samples * self.rows * self.columns), ""
        if not self.consistent:
            note = (
                f"pocket_probability = {self.pocket_probability:g} and persistence = {self.persistence:g} contradict "
                f"each other (r < 0), so r = 0 was used and pockets lay under {100 * share:.2g} % of the footings."
            )
            warnings.warn(note, GeorelWarning, stacklevel=2)
        first, second, third = (Estimate(count / samples, binomial_interval(count, samples)) for count in sites)
        return GridResult(first, second, third, self._pair_estimate(bad_pairs, squares, samples, third), share, note)

    def _pair_estimate(self, total: int, squares: int, samples: int, any_pair: Estimate) -> Estimate:
        """Pairs on one site are not independent, so the interval comes from the scatter between sites."""
        if not total:
            return any_pair
        mean = total / samples
        error = np.sqrt(max(squares / samples - mean**2, 0) / (samples - 1))
        factor, share = float(np.exp(Z_95 * error / mean)), mean / self.pairs
        return Estimate(share, (share / factor, min(share * factor, 1.0)))

    def _draw(self, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Footings on one anti-diagonal depend only on the one before, so each is drawn in a single step."""
        chance = self.transitions
        # Indexed by the number of earlier neighbours, then by how many of them are pockets.
        regular = np.array(
            [
                [1 - self.pocket_probability, 0, 0],
                [chance["R"], chance["A"], 0],
                [chance["RR"], chance["RA"], chance["AA"]],
            ]
        )
        state = np.full((self.rows + 1, self.columns + 1, size), -1, dtype=np.int8)  # -1 pads the top and left
        deviation = np.zeros(state.shape)
        narrowed = np.sqrt(1 - self.correlation**2)
        for diagonal in range(2, self.rows + self.columns + 1):
            i = np.arange(max(1, diagonal - self.columns), min(self.rows, diagonal - 1) + 1)
            j = diagonal - i
            above, left = state[i - 1, j], state[i, j - 1]
            neighbours = ((i > 1).astype(int) + (j > 1))[:, None]
            soft = rng.random(above.shape) >= regular[neighbours, (above == 1).astype(np.int8) + (left == 1)]
            like_above, like_left = above == soft, left == soft
            alike = like_above.astype(np.int8) + like_left
            inherited = (like_above * deviation[i - 1, j] + like_left * deviation[i, j - 1]) / np.maximum(alike, 1)
            conditioned = neighbours > 0 if self.variance == "paper" else alike > 0
            noise = np.where(conditioned, narrowed, 1) * rng.standard_normal(above.shape)
            state[i, j], deviation[i, j] = soft, self.correlation * inherited + noise
        pockets, z = state[1:, 1:] == 1, deviation[1:, 1:]
        return pockets, np.where(pockets, self.pocket_mean * (1 + self.pocket_cov * z), self.mean * (1 + self.cov * z))


def updated_pocket_probability(
    prior: float, *, borings: Numbers, detection: float, prior_cov: float | None = None
) -> Numbers:
    """The pocket probability after borings that find none, by Bayes' rule (equation 3).

    Without `prior_cov`, one pocket is there or not, and each boring finds it with probability `detection`.
    With it, pockets cover an unknown share θ of the site (a beta distribution of that mean and COV), each
    boring finds one with probability `detection` × θ, and the result is the posterior mean of θ.
    `prior` and `detection` lie between 0 and 1, and `prior_cov` is usually up to 3.
    """
    prior, detection = checks.between("prior", prior, 0, 1), checks.between("detection", detection, 0, 1)
    borings = checks.non_negative("borings", borings)
    checks.require("borings", borings, borings % 1 == 0, "a whole number")
    if prior in (0, 1):
        checks.require("prior", prior, prior * detection < 1, "below 1 if a sure boring found nothing")
        return checks.plain(prior + 0 * borings)
    if prior_cov is None:
        missed = prior * (1 - detection) ** borings
        return checks.plain(missed / (missed + 1 - prior))
    widest = np.sqrt(1 / prior - 1)
    wanted = f"below {widest:.3g} for a prior of {prior:g}, since a share cannot pass 1"
    checks.require("prior_cov", prior_cov, checks.positive("prior_cov", prior_cov) < widest, wanted)
    checks.plausible("prior_cov", prior_cov, 0, 3, above=IN_PERCENT)
    weight = (widest / prior_cov) ** 2 - 1
    # The prior's quantiles at the nodes of a fine normal grid integrate any beta shape well.
    u = np.linspace(-8, 8, 1601)
    share = special.betaincinv(prior * weight, (1 - prior) * weight, special.ndtr(u))
    logs = special.xlog1py(np.asarray(borings)[..., None], -detection * share) - u**2 / 2
    return checks.plain(special.softmax(logs, axis=-1) @ share)
