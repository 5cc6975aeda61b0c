"""Units in column headers, and their conversion to kN, m, kPa, kN/m³ and degrees."""

import math
import re
import unicodedata

GRAVITY, KIP, FOOT = 9.80665, 4.4482216152605, 0.3048

# Each quantity's own unit comes first.
UNITS: dict[str, dict[str, float]] = {
    "force": {
        "kN": 1, "MN": 1e3, "N": 1e-3, "kip": KIP, "kips": KIP, "lbf": KIP / 1e3, "lb": KIP / 1e3,
        "tf": GRAVITY, "tonf": GRAVITY, "kgf": GRAVITY / 1e3,
    },
    "pressure": {
        "kPa": 1, "MPa": 1e3, "Pa": 1e-3, "kN/m2": 1, "MN/m2": 1e3, "N/mm2": 1e3, "bar": 100,
        "ksf": KIP / FOOT**2, "psf": KIP / FOOT**2 / 1e3, "tsf": 2 * KIP / FOOT**2, "psi": 0.144 * KIP / FOOT**2,
        "ksi": 144 * KIP / FOOT**2, "tf/m2": GRAVITY, "kgf/cm2": 10 * GRAVITY,
    },
    "length": {"m": 1, "mm": 1e-3, "cm": 1e-2, "in": 0.0254, "inch": 0.0254, "ft": FOOT},
    "unit weight": {"kN/m3": 1, "pcf": KIP / FOOT**3 / 1e3, "tf/m3": GRAVITY},
    "stiffness": {"kN/m": 1, "kN/mm": 1e3, "MN/m": 1e3, "MN/mm": 1e6, "kip/in": KIP / 0.0254, "kips/in": KIP / 0.0254},
    "angle": {"deg": 1, "°": 1, "degree": 1, "degrees": 1, "rad": 180 / math.pi},
    "ratio": {"-": 1, "%": 0.01},
}  # fmt: skip
# Recognised so that they are refused, not taken for part of a name: a ton has three sizes.
UNCLEAR_UNITS = ("ton", "tons", "tonne", "tonnes", "kg", "t/m2", "t/m3", "kg/cm2")


def squash(text: str) -> str:
    """Text without case, spaces or typographic variants (m², ㎪), for comparing names and units."""
    return re.sub(r"[\s_^]", "", unicodedata.normalize("NFKC", text.replace("º", "°"))).casefold()


_KNOWN = {squash(unit): (quantity, factor) for quantity, units in UNITS.items() for unit, factor in units.items()}


def look_up(unit: str) -> tuple[str, float] | None:
    """The quantity that a unit measures, and its size in the package's unit."""
    return _KNOWN.get(squash(unit))


def split_header(header: str) -> tuple[str, str | None]:
    """The name and the unit in "Load (kN)", "Load [kN]", "load_kN", "Load, kN" or "Load/kN"."""
    header = unicodedata.normalize("NFKC", re.sub(r" #\d+$", "", header).replace("º", "°")).strip()
    if bracketed := re.fullmatch(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]", header, re.DOTALL):
        return bracketed[1], bracketed[2].strip() or None
    for separator in re.finditer(r"[\s_,/]+", header):
        name, unit = header[: separator.start()], header[separator.end() :]
        if name and unit not in ("N", "n", "M", "-") and (look_up(unit) or squash(unit) in UNCLEAR_UNITS):
            return name, unit
    return header, None
