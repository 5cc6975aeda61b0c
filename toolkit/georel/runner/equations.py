"""LaTeX as MathML, which a browser shows with no script and no network."""

import re
from html import escape, unescape
from xml.etree import ElementTree

from latex2mathml.converter import convert_to_element

# latex2mathml lacks these environments, and has one that lays the rows out in the same way.
SIMILAR_ENVIRONMENTS = {
    "aligned": "align*",
    "alignat": "align*",
    "alignedat": "align*",
    "flalign": "align*",
    "eqnarray": "align*",
    "gather": "matrix",
    "gathered": "matrix",
    "multline": "matrix",
}
ENVIRONMENT = re.compile(r"\\(begin|end)\{([a-z]+)\*?\}(?:(?<=at\})\{\d+\}|(?<=at\*\})\{\d+\})?")
CHARACTER_CODE = re.compile(r"&#x[0-9A-Fa-f]+;")
ACTIVE_ATTRIBUTES = ("href", "style", "class")  # a link or a style would make the text more than text


def mathml(latex: str, display: str) -> str:
    """Return an equation as MathML, "inline" or as a "block". One that cannot be converted is shown as code."""
    try:
        root = convert_to_element(ENVIRONMENT.sub(_supported, latex), display=display)
    except Exception:  # latex2mathml's errors share no base class, and a stray $ must not cost the report
        return f"<code>{escape(latex)}</code>"

    # latex2mathml writes symbols as character codes, and its own way of keeping them lets any markup through.
    for element in root.iter():
        element.text = _decoded(element.text or "")
        element.attrib = {name: _decoded(value) for name, value in element.items() if name not in ACTIVE_ATTRIBUTES}
    return ElementTree.tostring(root, encoding="unicode", short_empty_elements=False)


def _supported(match: re.Match[str]) -> str:
    edge, name = match.groups()
    if name == "equation":
        return ""
    if name in SIMILAR_ENVIRONMENTS:
        return f"\\{edge}{{{SIMILAR_ENVIRONMENTS[name]}}}"
    return match[0]


def _decoded(text: str) -> str:
    return CHARACTER_CODE.sub(lambda code: unescape(code[0]), text)
