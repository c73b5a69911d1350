"""Turn an author's text into HTML whose formulas are MathML, which a browser draws by itself."""

import html
from collections.abc import Mapping
from functools import cache
from typing import Any
from xml.etree.ElementTree import tostring

from latex2mathml.converter import convert_to_element
from markdown_it import MarkdownIt
from mdit_py_plugins.amsmath import amsmath_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin


def markdown_html(markdown: str) -> str:
    """HTML in the text passes through, so never give this what a student wrote."""
    return _reader("commonmark").render(markdown)


def line_html(text: str) -> str:
    """Draw the formulas in a title or a hint, and keep all else as text."""
    return _reader("zero").renderInline(text)


@cache
def _reader(preset: str) -> MarkdownIt:
    reader = MarkdownIt(preset).enable("table")
    # Without digits beside the signs, "$5 or $10" stays a price. Beside a formula, write \$.
    reader.use(dollarmath_plugin, allow_digits=False, double_inline=True, renderer=_mathml)
    return reader.use(amsmath_plugin, renderer=lambda tex: _mathml(tex, {"display_mode": True}))


def _mathml(tex: str, options: Mapping[str, Any]) -> str:
    as_typed = f"<code>{html.escape(tex)}</code>"
    # The converter lines up equations only under the second name.
    known = tex.replace("{aligned}", "{align*}")
    try:
        formula = convert_to_element(
            known, display="block" if options["display_mode"] else "inline"
        )
    except Exception:  # its errors share no other class
        return as_typed
    for element in formula.iter():
        # It writes signs as entities, and its own way to keep those would let tags through too.
        element.text = html.unescape(element.text or "")
        if element.tag == "mi" and len(element.text) > 1:  # or "ln x" would read "lnx"
            element.set("style", "padding: 0 0.15em")
    return tostring(formula, encoding="unicode")
