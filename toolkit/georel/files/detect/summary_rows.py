"""Rows of means, sums and the like, which must not be counted as tests.

A name alone proves nothing, since a site may be called Max; nor do numbers alone, since a test may fall on the
mean. A row is left out where both agree, and refused where one of them is too strong to ignore.
"""

import re
from collections import Counter
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from georel.checks import Array
from georel.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

CLEAR_WORDS = (
    r"(sub|grand)? ?totals?|sum|means?|averages?|avg|median|minimum|maximum|variance|st(an)?d(ard)? ?dev\w*|st dev"
    r"|c ?o ?v|coef\w* of var\w*|mittel(wert)?|durchschnitt|(zwischen|gesamt)?summe|gesamt|standardabweichung|moyenne"
    r"|somme|[ée]cart type|promedio|suma|desviaci[oó]n \w+|m[eé]dia|soma|desvio padr[aã]o|totale|somma|gemiddelde?"
    r"|totaal|[합소총누] ?계|총 ?합|평 ?균[값치]?|표준 ?편차|변동 ?계수|최 ?[대소][값치]?|최[댓솟]값|중앙값|분산"
    r"|(\d+\w* )?(fractile|percentile|quantile)|characteristic|geo(metric )?mean|(산술|기하) ?평균|특성[값치]"
    r"|st(an)?d(ard)? err(or)?|\d\d ci|confidence \w+|design|skew(ness)?|resistance factor"
    r"|平均[值値]?|[合小总][計计]|[標标][準准]偏?差|最[大小][值値]?|итого|всего|среднее|сумма"
)
SHORT_WORDS = r"s ?d|std|c ?v|min|max|n|count|number|range|var|ave?|tot|som|all|overall|[σμ∑]|계|합|개수|전체"
WORD = re.compile(rf"\b({CLEAR_WORDS}|{SHORT_WORDS})\b")
FILLER = re.compile(r"\(.*?\)|\b(of|the|values?|bias|ratio|tests|sample|arithmetic|ln|log|no)\b")
STATISTICS: dict[str, Callable[[Array], Any]] = {
    "sum": np.sum,
    "mean": np.mean,
    "standard deviation": lambda x: [x.std(ddof=1), x.std()],
    "variance": lambda x: [x.var(ddof=1), x.var()],
    "COV": lambda x: np.outer([x.std(ddof=1), x.std()], [1, 100]) / (x.mean() or np.nan),
}
REPEATS: dict[str, Callable[[Array], Any]] = {"minimum": np.min, "maximum": np.max, "median": np.median, "count": len}
MOST_JUDGED = 200
TAIL = 12  # the last rows are judged even where nothing but their numbers is suspect


def find_summaries(table: "pd.DataFrame", numbers: list[Any], where: Callable[[Any], str]) -> tuple[Array, list[str]]:
    """Which rows to leave out, and notes. `numbers` are those of the rows in the file."""
    rows = _Rows(table)
    computed = set(table.attrs.get("formula_rows", ()))
    summary, notes, doubted = np.array([number in computed for number in numbers]), [], -2
    gaps = np.flatnonzero(np.diff(numbers) > 1) + 1 if "row_jumps" in table.attrs else np.array([])
    if len(gaps) == 1 and len(table) - gaps[0] <= min(6, gaps[0] / 2):  # a few rows below an empty one
        rows.apart[gaps] = ~rows.own_name[gaps]
    plain = ~(summary | (rows.wording >= SHORT) | rows.blank_name)
    suspects = (rows.wording > 0) | rows.odd_name | rows.apart
    suspects[-TAIL:] |= ~rows.own_name[-TAIL:] | rows.only_counted
    for i in np.flatnonzero(suspects & ~summary)[-MOST_JUDGED:]:
        verdict, reason = rows.judge(i, plain, follows=bool(i and summary[i - 1]))
        if verdict == "refuse" or (verdict == "note" and doubted == i - 1 and not rows.wording[i]):
            raise InputError(
                f"{where(table.index[i])} is a summary ({reason}), not a reading, it seems. Remove every such row; "
                "if it is a test, give it a name with a number, like those of the others."
            )
        if verdict == "note":
            doubted = i
            notes.append(f"{where(table.index[i])} is kept, though it resembles a summary ({reason}).")
        summary[i] = verdict == "drop"
        plain[i] = verdict == "keep" or (verdict == "note" and rows.wording[i] > 0)
    for i in np.flatnonzero(summary)[::-1]:  # and the headings of a summary
        while i and np.isnan(rows.numbers[i - 1]).all() and not re.search(r"\d", "".join(rows.texts[i - 1])):
            i -= 1
            summary[i] = True
    return summary, notes


# How much of a row's label is a word for a summary: a part, all of it though it is short, or clearly all of it.
PART, SHORT, CLEAR = 1, 2, 3


def _wording(text: str) -> int:
    text = text.casefold().replace("n/a", "")
    core = " ".join(re.sub(r"[\W_]+", " ", FILLER.sub(" ", text)).split())
    if re.fullmatch(rf"({CLEAR_WORDS})( (\d ?)?({CLEAR_WORDS}|{SHORT_WORDS}))*", core):  # "Mean + 2 SD" too
        return CLEAR
    return SHORT if re.fullmatch(SHORT_WORDS, core) else PART * bool(WORD.search(text.replace("_", " ")))


class _Rows:
    """What each row is called, and how its numbers relate to those of the others."""

    def __init__(self, table: "pd.DataFrame") -> None:
        import pandas as pd

        cells = table.to_numpy(object)
        is_text = np.vectorize(lambda cell: isinstance(cell, str))(cells)
        self.texts: Array = np.where(is_text, cells, "")
        numbers = pd.to_numeric(np.where(is_text, np.nan, cells).ravel(), errors="coerce")
        self.numbers = np.asarray(numbers, float).reshape(cells.shape)
        self.numbers[np.isinf(self.numbers)] = np.nan

        first = self.numbers[np.isfinite(self.numbers[:, 0]), 0]
        counter = len(first) > 2 and bool(np.all(np.diff(first) == 1))
        named = [j for j in range(cells.shape[1]) if is_text[:, j].mean() > 0.5]
        names = max(self.texts.T[named], key=lambda column: len(set(column)), default=np.full(len(cells), ""))
        self.only_counted = counter and not named  # a counter may run on through a summary
        if self.only_counted:
            names = np.where(np.isfinite(self.numbers[:, 0]), "1", self.texts[:, 0])
        if counter and (named or cells.shape[1] > 1):
            self.numbers[:, 0] = np.nan
        shapes = [re.sub(r"\d+", "0", name) for name in names]
        counts = Counter(shapes)
        numbered = np.array(["0" in shape for shape in shapes])
        self.own_name = numbered & np.array([counts[shape] > 1 for shape in shapes])  # T7 among T1, T2 ...
        self.blank_name = (names == "") & bool(named or counter)
        self.odd_name = self.blank_name | (~numbered & (self.own_name.mean() >= 0.5))
        self.apart = np.zeros(len(cells), dtype=bool)

        self.leading = np.cumsum(np.isfinite(self.numbers), axis=1) == 0  # a label, as against a remark
        labels = np.where(self.leading | ~self.own_name[:, None], self.texts, "")
        uses = Counter(labels.ravel())
        known = {text: _wording(text) if n <= max(3, len(cells) / 3) else 0 for text, n in uses.items()}
        self.cell_wording = np.vectorize(known.get)(labels)
        self.cell_wording[~self.leading & (self.cell_wording == PART)] = 0
        self.wording = self.cell_wording.max(axis=1)

    def judge(self, i: int, plain: Array, follows: bool) -> tuple[str, str]:
        """Whether to "drop", "refuse", "note" or "keep" a row, and why."""
        wording, odd = self.wording[i], self.odd_name[i]
        column = self.cell_wording[i].argmax()
        label, leads = repr(self.texts[i, column]), self.leading[i, column] and not self.own_name[i]
        if not np.isfinite(self.numbers[i]).any():
            return "drop" if (wording == CLEAR and leads) or (follows and (odd or wording)) else "keep", label
        share, cells, chance, statistic = max(self._matches(i, plain), default=(0, 0, 1, ""), key=_best)
        odd = odd or (self.apart[i] and statistic in STATISTICS)
        reason = label if wording else f"its numbers are the {statistic} of other rows"
        if wording >= SHORT:
            if share > 0.5 or (leads and follows and (odd or wording == CLEAR)):
                return "drop", label
            in_block = follows or self.wording[i + 1 : i + 2].sum() >= SHORT
            if leads and (wording == CLEAR or in_block):
                return "refuse", label
        if share > 0.5 and (odd or wording):
            if follows or (statistic in STATISTICS and (cells > 1 or chance < 0.002)):
                return "drop", reason
            if cells > 1 or (odd and (wording or statistic in STATISTICS)):
                return "refuse", reason
        if odd and follows and not self.own_name[i:].any():
            return "refuse", "it stands among summary rows"
        if self.apart[i] and self.odd_name[i]:
            return "refuse", "it is set apart, and not named like the others"
        if share == 1 and statistic in ("sum", "mean") and self._spread_follows(i, plain):
            return "refuse", f"{reason}, and the next row has their standard deviation"
        if share == 1 and statistic in ("sum", "mean", "standard deviation") and chance < 0.02:
            sure = follows or chance < (0.005 if cells > 1 and i + 1 == len(plain) else 2e-4)
            return "refuse" if sure else "note", reason
        if odd and i and self.own_name[:i].all() and not self.own_name[i:].any() and not self.blank_name[i]:
            return "note", "it comes last, and is not named like the others"
        return "note" if leads and (wording >= SHORT or (wording and odd)) else "keep", label

    def _spread_follows(self, i: int, plain: Array) -> bool:
        if i + 1 == len(plain):
            return False
        above = self.numbers[:i][plain[:i]]
        spreads = [
            np.abs(np.nanstd(column, ddof=1) - value) <= max(0.5 * (value % 1 == 0), 0.05 * value)
            for value, column in zip(self.numbers[i + 1], above.T, strict=True)
            if np.isfinite(value) and np.isfinite(column).sum() > 3 and value < np.nanmin(column)
        ]
        return len(spreads) == np.isfinite(self.numbers[i + 1]).sum() > 0 and all(spreads)

    def _bases(self, i: int, plain: Array) -> list[Array]:
        """The sets of rows that this one might sum up: those above, a block beside it, a group, or all."""
        position = np.arange(len(plain))
        others = plain & (position != i)
        above = others & (position < i)
        if not (self.wording[i] or self.odd_name[i]):
            return [above] if above.sum() >= 4 else []
        block = np.cumsum(~others)
        bases = [above, others]
        bases += [others & (block == block[j]) for j in (*position[above][-1:], *position[others & ~above][:1])]
        words = " ".join(self.texts[i]).casefold()
        for column in self.texts.T:
            groups = [text for text, n in Counter(column[others]).items() if text and n > 1]
            bases += [others & (column == text) for text in groups if text.casefold() in words]
        return bases

    def _matches(self, i: int, plain: Array) -> list[tuple[float, int, float, str]]:
        """The share and count of the row's numbers that equal a statistic, the chance of that, and its name."""
        matches = []
        for base in self._bases(i, plain):
            chances: dict[str, list[float]] = {name: [] for name in STATISTICS | REPEATS}
            compared = 0
            for value, column in zip(self.numbers[i], self.numbers[base].T, strict=True):
                column = column[np.isfinite(column)]
                if np.isnan(value) or len(column) < (2 if self.wording[i] else 3) or np.all(column == value):
                    continue
                compared += 1
                digits, exponent = f"{value:.9e}".split("e")
                step = 10.0 ** (int(exponent) - len(digits.partition(".")[2].rstrip("0")))  # of the last digit shown
                least, most = (0.005, 0.2) if self.wording[i] else (0, 0.02)
                slack = np.clip(
                    0.51 * min(step, 10 if self.blank_name[i] else 1), least * abs(value), most * abs(value)
                )
                for name, statistic in (STATISTICS | REPEATS).items():
                    if np.any(np.abs(np.subtract(statistic(column), value)) <= slack):
                        inside = column.min() <= value <= column.max()
                        chance = min(max(step, slack) / (np.ptp(column) or step), 1) * (1 if inside else 0.2)
                        chances[name].append(1e-4 if name == "sum" and not inside and len(column) > 4 else chance)
            matches += [(len(c) / compared, len(c), float(np.prod(c)), name) for name, c in chances.items() if c]
        return matches


def _best(match: tuple[float, int, float, str]) -> tuple[float, bool, float]:
    share, _, chance, statistic = match
    return share, statistic in STATISTICS, -chance
