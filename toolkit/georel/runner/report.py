"""An executed notebook as one HTML file that needs no network: equations become MathML."""

from html import escape
from typing import Any

import mistune
from latex2mathml.converter import convert
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

STYLE = """
body { font: 16px/1.55 system-ui, sans-serif; max-width: 62rem; margin: 2rem auto; padding: 0 1rem; color: #1c1c1c }
pre { font-size: 13px; overflow-x: auto; padding: .6rem; margin: .4rem 0 } .highlight { background: #f6f6f6 }
table { border-collapse: collapse; font-size: 14px; margin: .8rem 0; display: block; overflow-x: auto }
th, td { padding: .2rem .6rem; border-bottom: 1px solid #ddd; vertical-align: top; text-align: left }
img { max-width: 100% } summary { cursor: pointer; color: #0072b2 } math[display=block] { margin: 1rem 0 }
"""


def page(title: str, body: str) -> str:
    style = STYLE + HtmlFormatter().get_style_defs(".highlight")
    head = f'<meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>{escape(title)}</title>'
    return f'<!DOCTYPE html>\n<html lang="en"><head>{head}<style>{style}</style></head><body>\n{body}\n</body></html>\n'


def report_html(notebook: Any, title: str) -> str:
    """Prose and results in full. Code is folded, except the parameters; a solution is folded whole."""
    markdown: Any = mistune.create_markdown(escape=True, plugins=["table", "math"])
    markdown.renderer.register("inline_math", lambda _, latex: _mathml(latex, "inline"))
    markdown.renderer.register("block_math", lambda _, latex: _mathml(latex, "block"))
    parts = []
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", [])
        if cell.cell_type == "markdown":
            parts.append(markdown(cell.source))
        elif cell.cell_type == "code" and cell.source.strip():
            code = highlight(cell.source, PythonLexer(), HtmlFormatter())
            outputs = "".join(_output_html(output, markdown) for output in cell.outputs)
            if "solution" in tags:
                parts.append(f"<details><summary>Solution</summary>{code}{outputs}</details>")
            elif "parameters" in tags or "injected-parameters" in tags:
                parts.append(
                    ("<p>This run replaced these defaults:</p>" if "injected-parameters" in tags else "") + code
                )
            else:
                parts.append(f"<details><summary>Code</summary>{code}</details>{outputs}")
    return page(title, "\n".join(parts))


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
        return f'<p><img alt="Figure" src="data:image/png;base64,{escape(data["image/png"].strip())}"></p>'
    if "text/html" in data:
        return str(data["text/html"])
    if "text/markdown" in data:
        return str(markdown(data["text/markdown"]))
    return f"<pre>{escape(data.get('text/plain', ''))}</pre>"
