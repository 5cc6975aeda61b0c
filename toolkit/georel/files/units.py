"""Units in column headers, and their conversion to kN, m, kPa, kN/m³ and degrees."""

import math
import re
import unicodedata

GRAVITY, KIP, FOOT, INCH = 9.80665, 4.4482216152605, 0.3048, 0.0254

# Each quantity's own unit comes first.
UNITS: dict[str, dict[str, float]] = {
    "force": {
        "kN": 1, "MN": 1e3, "N": 1e-3, "kip": KIP, "kips": KIP, "lbf": KIP / 1e3, "lb": KIP / 1e3, "lbs": KIP / 1e3,
        "tf": GRAVITY, "tonf": GRAVITY, "kgf": GRAVITY / 1e3,
    },
    "pressure": {
        "kPa": 1, "MPa": 1e3, "Pa": 1e-3, "kN/m2": 1, "MN/m2": 1e3, "N/mm2": 1e3, "bar": 100,
        "ksf": KIP / FOOT**2, "psf": KIP / FOOT**2 / 1e3, "tsf": 2 * KIP / FOOT**2, "psi": 0.144 * KIP / FOOT**2,
        "ksi": 144 * KIP / FOOT**2, "tf/m2": GRAVITY, "t/m2": GRAVITY, "kgf/cm2": 10 * GRAVITY, "kg/cm2": 10 * GRAVITY,
    },
    "length": {"m": 1, "mm": 1e-3, "cm": 1e-2, "in": INCH, "inch": INCH, "inches": INCH, "ft": FOOT, "feet": FOOT},
    "unit weight": {
        "kN/m3": 1, "pcf": KIP / FOOT**3 / 1e3, "tf/m3": GRAVITY, "Mg/m3": GRAVITY, "g/cm3": GRAVITY,
        "t/m3": GRAVITY, "kg/m3": GRAVITY / 1e3,
    },
    "stiffness": {"kN/m": 1, "kN/mm": 1e3, "MN/m": 1e3, "MN/mm": 1e6, "kip/in": KIP / INCH, "kips/in": KIP / INCH},
    "angle": {"deg": 1, "°": 1, "degree": 1, "degrees": 1, "rad": 180 / math.pi},
    "ratio": {"-": 1, "%": 0.01, "blows": 1, "blows/ft": 1, "blows/30cm": 1, "blows/300mm": 1},
}  # fmt: skip
# Recognised so that they are refused, not taken for part of a name: a ton has three sizes.
UNCLEAR_UNITS = ("ton", "tons", "tonne", "tonnes", "kg", "톤")
# What may be a unit where no unit could be made out. Single letters count in a heading, but not in a title.
UNIT_LIKE = {
    "force": r"[kM]N|daN|톤|[(\[][Nt][)\]]|\bin 1,?000 ?k?N|"
    r"(?i:kips?|newtons?|(?<![a-z])([kmg]n|ton\w{0,3}|tf|te|mt|kp|kgf?|k?lb[sf]?|pounds?))(?![a-z])",
    "pressure": r"[kMG]Pa|(?i:pascals?|(?<![a-z])([km]?pa|[km]?n/[mc]*m2|bars?|[kpt]s[fi]|(tf?|kgf?)/c?m2))(?![a-z])",
    "length": r"(?i:(?<![a-z])([mc]m|ft|f[eo]+t|inch(es)?|(milli|centi)?met(re|er)s?))(?![a-zA-Z])",
    "unit weight": r"(?i:pcf|[a-z]+/(c?m|ft)3)",
    "angle": r"(?i:\brad(ians?)?\b)",
    "ratio": r"(?i:%|per ?cent)",
}
LETTER_UNITS = {"force": r"(?<!SPT.)(?<![^\W_])[Nt](?![^\W_])", "length": r"(?<![^\W_])(m|in\W*$)(?![^\W_])"}
MULTIPLIER = re.compile(r"(?i)(?<=\W)x ?10+\b|[×*] ?10|\b10 ?(\^|\*\*)|10[⁻²³⁴⁵⁶]|['’]000|\b(thousand|million)s?\b")


def squash(text: str) -> str:
    """Text without case, spaces or typographic variants (m², ㎪), for comparing names and units."""
    return re.sub(r"[\s_^]", "", unicodedata.normalize("NFKC", text.replace("º", "°"))).casefold()


_KNOWN = {squash(unit): (quantity, factor) for quantity, units in UNITS.items() for unit, factor in units.items()}


def look_up(unit: str) -> tuple[str, float] | None:
    """The quantity that a unit measures, and its size in the package's unit."""
    return _KNOWN.get(squash(unit).removesuffix("."))


def quantity_of(unit: str | None) -> str | None:
    found = look_up(unit or "")
    return found[0] if found else None


def is_unit(cell: str) -> bool:
    """Whether a cell of a header holds just a unit, known or not."""
    return _recognised(cell.strip("()[] ")) or bool(re.fullmatch(r"\([^()]*\)|\[[^\[\]]*\]", cell))


def _recognised(unit: str) -> bool:
    return bool(look_up(unit)) or squash(unit) in UNCLEAR_UNITS


def split_header(header: str) -> tuple[str, str | None]:
    """The name and the unit in "Load (kN)", "Load [kN] Davisson", "load_kN", "Load-kN", "Load, kN" or "Load/kN"."""
    header = unicodedata.normalize("NFKC", re.sub(r" #\d+$", "", header).replace("º", "°")).strip()
    brackets = list(re.finditer(r"(?<=.)[(\[{]([^()\[\]{}]*)[)\]}]", header))
    if len({look_up(bracket[1]) for bracket in brackets if quantity_of(bracket[1]) in ("force", "pressure")}) > 1:
        return header[: brackets[0].start()].strip(), " or ".join(bracket[1] for bracket in brackets)
    for bracket in reversed(brackets):
        if _recognised(unit := re.sub(r"(?i)^(in |unit ?:|단위 ?:)", "", bracket[1]).strip()):
            after = header[bracket.end() :].strip(" *†‡:,-_")
            return f"{header[: bracket.start()].strip()} {after}".strip(), unit
    if brackets and brackets[-1].end() == len(header) and header[-1] != "}":
        return header[: brackets[-1].start()].strip(), brackets[-1][1].strip() or None
    for separator in re.finditer(r"( in)? +|[\s_,/:–—-]+", header):
        name, unit = header[: separator.start()].rstrip(" _,:–—-"), header[separator.end() :].rstrip("*†‡.")
        if name and unit not in ("N", "n", "M", "-") and _recognised(unit):
            return name, unit
    return header, None


def unit_like(text: str, quantity: str, *, heading: bool) -> list[str]:
    """Whatever in a heading or a title may be the unit of a column, unlike the mm of "load at 25 mm"."""
    patterns = [UNIT_LIKE.get(quantity), LETTER_UNITS.get(quantity) if heading else None]
    patterns += [UNIT_LIKE["pressure"]] if heading and quantity == "force" else []
    text = unicodedata.normalize("NFKC", text)
    found = [match for pattern in filter(None, patterns) for match in re.finditer(pattern, text)]
    return [match[0] for match in found if not re.search(r"(?<![\w.])[\d.,]+[ -]?$", text[: match.start()])]
