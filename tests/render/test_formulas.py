import random
import re
from dataclasses import fields, is_dataclass
from xml.etree import ElementTree

import pytest

from tests.render.inspection import page_texts, printed_cleanly
from tests.render.samples import FORMULAS, LONG_SUM, WIDE_MATRIX
from zgrade.errors import InputError
from zgrade.formulas import symbols
from zgrade.formulas.metrics import row_width
from zgrade.formulas.parser import parse
from zgrade.formulas.tree import Symbol
from zgrade.render.document import Document, Formula, Prose
from zgrade.render.formulas.line_breaks import break_display
from zgrade.render.formulas.tex import write_tex
from zgrade.render.html import math_html
from zgrade.render.terminal import blocks_text, math_text
from zgrade.render.tex_engine import run_pdflatex

# Each @ is a place for more scraps.
SCRAPS = r"""
    x 1 2.5 - + = , . ; ' ( ) [ ] | / ! * : \{ \} \| \langle \, \quad \big( \Bigr] \cos \sum \lim
    \limits \displaystyle é ° " \# \text{a"b} \text{} \text{50\%} \text{$@$} {@} ^{@} _{@}
    \frac{@}{@} \binom{@}{@} \sqrt{@} \sqrt[@]{@} \hat{@} \mathbf{@} \mathrm{@} \mathcal{@}
    \boldsymbol{@} \overline{@} \overset{@}{@} \underbrace{@} \boxed{@} \phantom{@} \xrightarrow{@}
    \left(@\right) \left.@\right| \left|@\right. \left\langle@\right\rangle \left\{@\right]
    \begin{bmatrix}@&@\\@\end{bmatrix} \begin{aligned}@&@\\&@\end{aligned} \substack{@\\@}
    \begin{cases}@&@\end{cases} \begin{array}{|r|}\hline@\\\hline\end{array}
""".split()  # noqa: SIM905


def signs(node):
    """The symbols of a tree, in reading order."""
    if isinstance(node, Symbol):
        return [node.text]
    parts = [getattr(node, field.name) for field in fields(node)] if is_dataclass(node) else node
    return [
        sign for part in parts if is_dataclass(part) or type(part) is tuple for sign in signs(part)
    ]


def scraps(generator, depth):
    latex = " ".join(generator.choices(SCRAPS, k=generator.randint(depth // 2, depth + 1)))
    return re.sub("@", lambda _: f" {scraps(generator, depth - 1) if depth else ''} ", latex)


def accepted_scraps(count):
    generator, found = random.Random(1), []
    while len(found) < count:
        latex = scraps(generator, depth=3)
        try:
            parse(latex)
        except InputError:
            continue
        found.append(latex)
    return found


def test_arguments_without_braces_are_one_character():
    assert parse(r"\frac12 z^23") == parse(r"\frac{1}{2} z^{2} 3")


@pytest.mark.parametrize("latex", FORMULAS)
def test_written_latex_has_the_same_symbols(latex):
    written = signs(
        parse(write_tex(parse(latex)).replace(r"\%", "").replace(r"\&", "").replace("@{}", ""))
    )
    assert written == signs(parse(latex))


@pytest.mark.parametrize("latex", FORMULAS)
@pytest.mark.parametrize("width", [8, 20, 40])
def test_breaking_loses_and_reorders_nothing(latex, width):
    row = parse(latex)
    broken = "".join(signs(tuple(break_display(row, width))))
    assert broken.replace("×", "") == "".join(signs(row))


def test_a_broken_product_goes_on_with_a_multiplication_sign():
    ((grid,),) = break_display(parse("X = " + "(z - 0.125)" * 12), 30)
    assert [signs(rest)[0] for _, rest in grid.rows] == ["=", "×", "×"]


def test_the_entries_of_a_very_wide_matrix_are_broken():
    row = parse(WIDE_MATRIX)
    (narrowed,) = break_display(row, 25)
    assert row_width(narrowed) < 0.8 * row_width(row)


def test_a_chain_is_aligned_at_its_relations_and_a_sum_goes_on_with_its_sign():
    ((grid,),) = break_display(parse(f"X = {LONG_SUM} = 3"), 40)
    leads, rests = zip(*grid.rows, strict=True)
    assert [write_tex(lead) for lead in leads] == ["X"] + [""] * (len(leads) - 1)
    assert [signs(rest)[0] for rest in rests] == ["=", *"+" * (len(rests) - 2), "="]
    assert row_width((grid,)) <= 40


def test_a_short_formula_is_left_alone():
    row = parse(r"a = b = c, \quad k \ge 0")
    assert break_display(row, 40) == [row]


def test_estimated_widths_are_near_those_of_tex(require):
    require("pdflatex")
    rows = [parse(latex) for latex in FORMULAS]
    boxes = "".join(
        rf"\sbox0{{$\displaystyle {write_tex(r)}$}}\typeout{{W=\the\wd0}}" for r in rows
    )
    preamble = r"\documentclass{article}\usepackage{amsmath,amssymb}"
    _, log = run_pdflatex(rf"{preamble}\begin{{document}}{boxes}x\end{{document}}")
    for row, points in zip(rows, re.findall(r"W=([\d.]+)pt", log), strict=True):
        assert 0.9 < row_width(row) / (float(points) / 10) < 1.15


def test_every_allowed_command_prints(engine):
    formulas = [f"a {name} b" for name in symbols.ATOMS]
    formulas += [rf"\left{name} \frac12 \right{name}" for name in symbols.DELIMITERS]
    commands = (*symbols.FONTS, *symbols.ACCENTS, *symbols.DECORATIONS, *symbols.TEXTS)
    formulas += [rf"\{name}{{A}}" for name in commands]
    formulas += [rf"\{name}{{A}}{{B}}" for name in (*symbols.FRACTIONS, *symbols.SYNONYMS)]
    prose = Prose(", ".join(f"${latex}$" for latex in formulas))
    assert "sinh" in "".join(page_texts(printed_cleanly(Document("", (prose,)), engine)))


def test_whatever_the_parser_accepts_compiles(engine):
    formulas = tuple(map(Formula, accepted_scraps(400)))
    assert len(page_texts(printed_cleanly(Document("", formulas), engine))) > 5


def test_whatever_the_parser_accepts_is_well_formed_mathml_and_text():
    arities = {"mfrac": 2, "mroot": 2, "msub": 2, "msup": 2, "mover": 2, "munder": 2, "msubsup": 3}
    for latex in [*accepted_scraps(400), *FORMULAS]:
        for element in ElementTree.fromstring(math_html(latex)).iter():
            assert len(element) == arities.get(element.tag.partition("}")[2], len(element)), latex
        assert "\\" not in math_text(latex) + blocks_text([Formula(latex)], width=24)


def test_words_in_a_formula_stay_words(engine):
    formula = Formula(r'\text{#read("notes") ^^5c \textbackslash x}')
    (page,) = page_texts(printed_cleanly(Document("", (formula,)), engine))
    assert '#read("notes")^^5c\\x' in page.replace(" ", "")
