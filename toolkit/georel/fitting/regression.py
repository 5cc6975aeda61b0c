"""Multiple linear regression with leave-one-out validation, on statsmodels."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from math import comb
from typing import TYPE_CHECKING, Any

import numpy as np

from georel import checks
from georel.checks import Array
from georel.errors import GeorelWarning, InputError
from georel.summary import Summarised, readable

if TYPE_CHECKING:
    import pandas as pd

MAX_MODELS = 20_000


@dataclass(frozen=True, repr=False, eq=False)
class Regression(Summarised):
    """`table` has each term's coefficient, standard error, p and VIF.

    `left_out` predicts each row from a fit to all the others. `ranges` are those of the columns used.
    """

    terms: tuple[str, ...]
    table: "pd.DataFrame"
    observed: Array
    fitted: Array
    left_out: Array
    r_squared: float
    ranges: dict[str, tuple[float, float]]

    @property
    def left_out_errors(self) -> Array:
        return np.asarray(self.observed - self.left_out)

    @property
    def left_out_rmse(self) -> float:
        return float(np.sqrt(np.mean(self.left_out_errors**2)))

    def predict(self, rows: Any, *, positive: bool = True) -> Array:
        """Predictions for a table or a dict of columns, with a warning outside the fitted ranges.

        A result that is not above zero is an error; pass `positive=False` if the response is no capacity.
        """
        import pandas as pd

        if isinstance(rows, dict):
            rows = pd.DataFrame(dict(zip(rows, np.broadcast_arrays(*map(np.atleast_1d, rows.values())), strict=True)))
        predicted = _design(rows, self.terms) @ self.table["coefficient"].to_numpy()
        if positive:
            checks.require("The predicted capacity", predicted, predicted > 0, "positive (the inputs are out of range)")
        for name, (low, high) in self.ranges.items():
            if len(outside := rows[name][(rows[name] < low) | (rows[name] > high)]):
                message = f"{name} = {outside.iloc[0]:g} is outside the fitted range, {low:g} to {high:g}"
                warnings.warn(f"{message} ({len(outside)} of {len(rows)} rows).", GeorelWarning, stacklevel=2)
        return np.asarray(predicted)

    def summary(self) -> tuple[str, dict[str, Any]]:
        rows = {
            str(term): f"{readable(row.coefficient)} ± {readable(row.standard_error, 3)}"
            for term, row in self.table.iterrows()
        }
        quality = {"R²": self.r_squared, "leave-one-out RMSE": self.left_out_rmse}
        return f"Regression on {len(self.observed)} rows", rows | quality


def fit_regression(table: "pd.DataFrame", response: str, terms: Sequence[str]) -> Regression:
    """Least squares with an intercept. A term is a column's name, or arithmetic on names such as "sqrt(su)"."""
    import pandas as pd
    from statsmodels.regression.linear_model import OLS

    x, y = _design(table, terms), _term(table, response)
    if len(y) < x.shape[1] + 2:
        raise InputError(f"{len(terms)} terms need at least {x.shape[1] + 2} rows, got {len(y)}.")
    if np.ptp(y) == 0:
        raise InputError(f"{response} is constant (every value is {y[0]:g}), so there is nothing to fit.")
    for index, term in enumerate(terms, start=2):
        if not _independent(x[:, :index]):
            earlier = ", ".join(["the intercept", *terms[: index - 2]])
            raise InputError(f"The term {term} is constant or collinear with {earlier}. Remove one of them.")
    scales = np.linalg.norm(x, axis=0)  # so that terms of very different size lose no digits
    fit, errors = OLS(y, x / scales).fit(), _left_out_errors(x, y)
    if not np.isfinite(errors).all():
        raise InputError(
            f"Row {np.argmax(~np.isfinite(errors)) + 1} alone fixes a coefficient. Add tests or drop a term."
        )
    inflation = np.diag(np.linalg.inv(np.atleast_2d(np.corrcoef(x[:, 1:], rowvar=False))))
    columns = {"coefficient": fit.params / scales, "standard_error": fit.bse / scales, "p": fit.pvalues}
    summary = pd.DataFrame({**columns, "vif": [np.nan, *inflation]}, pd.Index(["intercept", *terms], name="term"))
    used = {*terms, *(name.strip("`") for term in terms for name in re.findall(r"`[^`]+`|\w+", term))}
    ranges = {name: (float(table[name].min()), float(table[name].max())) for name in table if name in used}
    return Regression(tuple(terms), summary, y, fit.fittedvalues, y - errors, float(fit.rsquared), ranges)


def select_terms(
    table: "pd.DataFrame", response: str, candidates: Sequence[str], *, max_terms: int = 4
) -> "pd.DataFrame":
    """Every set of up to `max_terms` candidates, by leave-one-out RMSE; sets that cannot be fitted come last.

    The winner's error is optimistic, because the same rows chose it.
    """
    import pandas as pd

    x, y = _design(table, candidates), _term(table, response)
    sizes = range(1, min(checks.count("max_terms", max_terms), len(candidates)) + 1)
    if (models := sum(comb(len(candidates), size) for size in sizes)) > MAX_MODELS:
        raise InputError(f"That is {models:,} models and the limit is {MAX_MODELS:,}; lower max_terms.")
    rows = []
    for chosen in (chosen for size in sizes for chosen in combinations(range(len(candidates)), size)):
        part = x[:, [0, *(index + 1 for index in chosen)]]
        error = np.sqrt(np.mean(_left_out_errors(part, y) ** 2)) if _independent(part) else np.inf
        note = "" if np.isfinite(error) else "collinear, or too few rows"
        rows.append({"terms": tuple(candidates[index] for index in chosen), "left_out_rmse": error, "note": note})
    return pd.DataFrame(rows).sort_values("left_out_rmse", kind="stable", ignore_index=True)


def _term(table: "pd.DataFrame", term: str) -> Array:
    if term in table:
        return checks.sample(term, table[term], 1)
    if "^" in re.sub(r"`[^`]*`", "", str(term)):
        raise InputError(f"Write a power with **, as in {term.replace('^', '**')!r}; got {term!r}.")
    whole_numbers = [name for name, kind in table.dtypes.items() if kind.kind in "iu"]  # their powers would overflow
    try:
        with np.errstate(all="ignore"):
            values = table.astype(dict.fromkeys(whole_numbers, float)).eval(term, engine="python")
    except (NameError, NotImplementedError, SyntaxError, TypeError, ValueError) as error:
        raise InputError(f"Cannot compute {term!r} from the columns {', '.join(map(str, table))}: {error}.") from None
    return checks.sample(term, values, 1)


def _design(table: "pd.DataFrame", terms: Sequence[str]) -> Array:
    if isinstance(terms, str) or not len(terms):
        raise InputError(f"terms must be a list of one or more names or formulas, got {terms!r}.")
    return np.column_stack([np.ones(len(table)), *(np.broadcast_to(_term(table, t), len(table)) for t in terms)])


def _independent(x: Array) -> bool:
    return bool(np.linalg.matrix_rank(x / np.maximum(np.linalg.norm(x, axis=0), 1e-300), tol=1e-9) == x.shape[1])


def _left_out_errors(x: Array, y: Array) -> Array:
    """Each residual over 1 - leverage, which equals refitting without that row."""
    basis = np.linalg.qr(x)[0]
    freedom = 1 - np.sum(basis**2, axis=1)
    return np.where(freedom > 1e-9, (y - basis @ (basis.T @ y)) / np.maximum(freedom, 1e-9), np.inf)
