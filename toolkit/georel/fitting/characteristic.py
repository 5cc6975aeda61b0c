"""A cautious value of a soil property, from a few samples."""

import numpy as np
from scipy import special

from georel import checks
from georel.checks import Numbers


def characteristic_value(sample: Numbers, of: str = "mean", family: str = "normal") -> float:
    """The low value mean - kn·s, at 5 %, of three or more independent samples, in their unit.

    `of="mean"`, for a failure that averages much soil, has kn = t·√(1/n). `of="fractile"`, for one that a
    single weak spot starts, has kn = t·√(1 + 1/n). t is Student's, at 95 % with n - 1 degrees of freedom
    (EN 1990, Annex D, with the COV unknown). `family="lognormal"` does the same with the logarithms of
    values above 0, so its "mean" is the geometric mean.
    """
    checks.one_of("of", of, ("mean", "fractile"))
    checks.one_of("family", family, ("normal", "lognormal"))
    sample = checks.sample("The sample of a characteristic value", sample, 3)
    values = np.log(checks.positive("A lognormal sample", sample)) if family == "lognormal" else sample
    if np.ptp(sample) == 0:
        checks.caution(f"All {len(sample)} samples are {sample[0]:g}, so no margin is left. Is one test repeated?")
    variance_ratio = 1 / len(values) + (1 if of == "fractile" else 0)
    kn = special.stdtrit(len(values) - 1, 0.95) * np.sqrt(variance_ratio)
    low = float(values.mean() - kn * values.std(ddof=1))
    if family == "lognormal":
        return float(np.exp(low))
    if low <= 0 < sample.min():
        checks.caution(
            f"The characteristic value is {low:.3g} although every sample is above 0: they are too few or too "
            "scattered for a normal distribution. Use family='lognormal', and check that they come from one layer."
        )
    return low
