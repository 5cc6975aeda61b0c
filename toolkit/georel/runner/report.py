"""An executed notebook as one HTML file that needs no network: equations become MathML."""

import base64
import re
from html import escape, unescape
from itertools import zip_longest
from typing import Any

import mistune
from latex2mathml.converter import convert
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from georel.parameters import tagged

STYLE = """
body { font: 16px/1.55 system-ui, sans-serif; max-width: 62rem; margin: 2rem auto; padding: 0 1rem; color: #1c1c1c;
  overflow-wrap: break-word }
pre { font-size: 13px; white-space: pre-wrap; padding: .6rem; margin: .4rem 0 } .highlight { background: #f6f6f6 }
table { border-collapse: collapse; font-size: 14px; margin: .8rem 0 }
th, td { padding: .2em .5em; border-bottom: 1px solid #ddd; vertical-align: top; text-align: left }
.fit { container-type: inline-size; overflow-x: auto }
.fit table { font-size: clamp(9px, 100cqw / var(--ems), 14px) }
[data-short] { white-space: nowrap } [data-long] { overflow-wrap: anywhere; min-width: 12em }
img { max-width: 100% } figure { margin: 1rem 0 } figcaption { font-size: 14px; color: #555 }
summary { cursor: pointer; color: #0072b2 } math[display=block] { margin: 1rem 0 }
.run { display: grid; grid-template-columns: max-content minmax(0, 1fr); gap: .3em 1.2em; font-size: .85em;
  border: 1px solid #ccc; padding: .8em 1em } .run dt { font-weight: 600 } .run dd { margin: 0 }
.run code { white-space: pre-wrap }
math { font-family: "Cambria Math", "STIX Two Math", "Latin Modern Math", "DejaVu Math TeX Gyre", math }
@page { margin: 16mm 15mm }
@media print {
  body { font-size: 13px; max-width: none; margin: 0; padding: 0 } pre { font-size: 9px }
  .fit { overflow: visible } .fit table { font-size: min(100cqw / var(--ems), 11px) }
  tr, img, figure, math, .short { break-inside: avoid } h1, h2, h3, h4, summary { break-after: avoid }
  details.code:not([open]) { display: none } .inputs::details-content { content-visibility: visible }
}
"""
# Code is matched first, so that a fold quoted inside it stays text.
FOLD_MARK = re.compile(
    r"(?P<ticks>`+|~{3,}).*?(?P=ticks)|<details(?P<open> open)?>\s*<summary>(?P<title>.*?)</summary>|</details>", re.S
)
CELL = re.compile(r"(<t[dh])\b([^>]*>)(.*?)(?=</t[dh]>)", re.S)
SHORT_CELL, LONG_WORD = 12, 20  # letters: the first stays on one line, and the second may be split


def page(title: str, body: str) -> str:
    style = STYLE + HtmlFormatter().get_style_defs(".highlight")
    head = f'<meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>{escape(title)}</title>'
    return f'<!DOCTYPE html>\n<html lang="en"><head>{head}<style>{style}</style></head><body>\n{body}\n</body></html>\n'


def report_html(notebook: Any, title: str, header: str = "") -> str:
    """Prose and results in full. Code and solutions are folded; hidden code and exercises are left out."""
    markdown: Any = mistune.create_markdown(escape=True, plugins=["table", "math"])
    markdown.renderer.register("inline_math", lambda _, latex: _mathml(latex, "inline"))
    markdown.renderer.register("block_math", lambda _, latex: _mathml(latex, "block"))
    parts, asked = [header], True
    for cell in notebook.cells:
        if cell.cell_type == "markdown" and not tagged(cell, "solution"):
            asked = not tagged(cell, "exercise")
        if tagged(cell, "exercise") or (tagged(cell, "solution") and not asked):  # no answer without its question
            continue
        if cell.cell_type == "markdown":
            parts.append(_with_folds(cell.source, markdown))
        elif cell.cell_type == "code" and cell.source.strip():
            code = highlight(cell.source, PythonLexer(), HtmlFormatter())
            outputs = "".join(_output_html(output, markdown) for output in cell.outputs)
            if tagged(cell, "solution"):
                parts.append(f"<details><summary>Solution</summary>{code}{outputs}</details>")
            elif tagged(cell, "injected-parameters"):
                parts.append(f'<details class="inputs"><summary>Parameters set for this run</summary>{code}</details>')
            elif tagged(cell, "parameters"):
                parts.append(f'<details class="inputs"><summary>Default parameters</summary>{code}</details>')
            elif cell.metadata.get("jupyter", {}).get("source_hidden"):
                parts.append(outputs)
            else:
                parts.append(f'<details class="code"><summary>Code</summary>{code}</details>{outputs}')
    return page(title, fitted("\n".join(parts)))


def _with_folds(source: str, markdown: Any) -> str:
    """Markdown in which <details> with its <summary> is a fold. All other HTML stays text."""
    parts, done, depth = [], 0, 0
    for mark in FOLD_MARK.finditer(source):
        opens = mark["title"] is not None
        if mark["ticks"] or not (opens or depth):
            continue
        parts.append(markdown(source[done : mark.start()]))
        if opens:
            title = markdown(mark["title"]).strip().removeprefix("<p>").removesuffix("</p>")
            parts.append(f"<details{mark['open'] or ''}><summary>{title}</summary>")
        else:
            parts.append("</details>")
        done, depth = mark.end(), depth + (1 if opens else -1)
    return "".join(parts) + str(markdown(source[done:])) + "</details>" * depth


def fitted(html: str) -> str:
    """Tell the style sheet each table's least width, so that it can shrink the type rather than cut the table."""

    def least_width(cell: re.Match[str]) -> int:
        text = unescape(re.sub(r"<[^>]*>", "", cell[3]))
        return len(text) if len(text) <= SHORT_CELL else max(map(len, text.split()), default=0)

    def marked(cell: re.Match[str]) -> str:
        if least_width(cell) > LONG_WORD:
            return f"{cell[1]} data-long{cell[2]}{cell[3]}"
        may_wrap = len(cell[3]) <= SHORT_CELL and re.search(r"\S[- ]", cell[3])  # as 1e-05 would
        return f"{cell[1]} data-short{cell[2]}{cell[3]}" if may_wrap else cell[0]

    def fit(table: re.Match[str]) -> str:
        rows = [[least_width(cell) for cell in CELL.finditer(row)] for row in table[0].split("</tr>")]
        widths = [min(max(column), LONG_WORD) for column in zip_longest(*rows, fillvalue=0)]
        ems = 1 + sum(0.66 * width + 1.2 for width in widths)  # a wide font's letter, and a cell's padding
        kind = "fit short" if len(rows) < 15 else "fit"
        return f'<div class="{kind}" style="--ems: {ems:.0f}">{CELL.sub(marked, table[0])}</div>'

    return re.sub(r"<table\b(?:(?!<table\b).)*?</table>", fit, html, flags=re.S)


def image_html(png: bytes | str, description: str = "Figure") -> str:
    """`png` is the image, or its base64 text."""
    encoded = png.strip() if isinstance(png, str) else base64.b64encode(png).decode()
    return f'<img alt="{escape(description)}" src="data:image/png;base64,{escape(encoded)}">'


def _mathml(latex: str, display: str) -> str:
    try:
        return convert(latex, display=display)
    except Exception:  # latex2mathml's errors share no base class, and a stray $ must not cost the report
        return f"<code>{escape(latex)}</code>"


def _output_html(output: Any, markdown: Any) -> str:
    if output.output_type == "stream":
        return (
            "" if "\r" in output.text and output.name == "stderr" else f"<pre>{escape(output.text)}</pre>"
        )  # progress
    data = output.get("data", {})
    if "image/png" in data:
        return f"<p>{image_html(data['image/png'])}</p>"
    if "text/html" in data:
        return str(data["text/html"])
    if "text/markdown" in data:
        return str(markdown(data["text/markdown"]))
    return f"<pre>{escape(data.get('text/plain', ''))}</pre>"
