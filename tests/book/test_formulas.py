"""Formulas in pages that work offline."""

import re

import pytest
from bs4 import BeautifulSoup

from hydrolib_book.running.execute import read_notebook
from hydrolib_book.running.formulas import line_html, markdown_html
from hydrolib_io.content import CONTENT


def parsed(page):
    return BeautifulSoup(page, "html.parser")


@pytest.mark.parametrize(
    "file", sorted(CONTENT.glob("chapters/*/exercises.py")), ids=lambda file: file.parent.name
)
def test_every_formula_of_the_exercises_is_drawn(file):
    for cell in read_notebook(file).cells:
        if cell.cell_type == "markdown":
            page = parsed(markdown_html(cell.source))
            assert len(page("math")) == len(re.findall(r"\$+[^$]+\$+", cell.source))
            assert not re.search(r"[$\\]", page.text), cell.source


def test_markdown_leaves_a_formula_whole():
    page = parsed(markdown_html(r"*See* $a\,Q_{t-1}^b * c_1 * d \text{ if <b> & x}$."))
    assert [em.text for em in page("em")] == ["See"]
    assert page.mspace and page.msubsup and "," not in page.math.text
    assert not page.b and "<b>" in page.math.text


@pytest.mark.parametrize(
    "text",
    [
        "So\n$$\n\\begin{aligned} a &= 1 \\\\ b &= 2 \\end{aligned}\n$$",
        "\\begin{align}\na &= 1 \\\\\nb &= 2\n\\end{align}",
    ],
)
def test_equations_line_up(text):
    page = parsed(markdown_html(text))
    assert len(page("mtr")) == 2 and "&" not in page.text


def test_what_is_no_formula_stays_as_typed():
    assert "$5 or $10" in markdown_html("It costs $5 or $10.")
    assert "<code>$x$</code>" in markdown_html("`$x$`")
    assert "<code>x^a^b &lt;</code>" in markdown_html("$x^a^b <$")
    line = parsed(line_html("<i>a*b*c</i> $x$"))
    assert line.math and line.text == "<i>a*b*c</i> x"
