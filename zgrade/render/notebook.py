"""What Jupyter shows for a variant, a derivation and a verdict: MathML, with no script."""

from collections.abc import Iterable
from functools import singledispatch

from zgrade.bank.variant import Variant
from zgrade.equivalence.verdict import Verdict
from zgrade.render.document import Block, Formula, Heading, Text
from zgrade.render.html import blocks_html, stylesheet
from zgrade.render.pages import derivation_document, question_blocks
from zgrade.render.verdicts import MARKS, explanation, headline, reading_latex
from zgrade.solvers.core.derivation import Derivation


@singledispatch
def notebook_html(shown: object) -> str:
    raise TypeError(f"a {type(shown).__name__} has no typeset form")


@notebook_html.register
def variant_html(variant: Variant) -> str:
    """The question alone."""
    return _cell((Heading(variant.title, level=2), *question_blocks(variant)))


@notebook_html.register
def derivation_html(derivation: Derivation) -> str:
    return _cell(derivation_document(derivation).blocks)


@notebook_html.register
def verdict_html(verdict: Verdict) -> str:
    lead = f"{MARKS[verdict.status]} {headline(verdict)}."
    blocks: list[Block] = [Text(explanation(verdict), lead)]
    if latex := reading_latex(verdict.read_as):
        blocks.append(Formula(rf"\text{{Read as }} {latex}"))
    elif verdict.read_as:
        blocks.append(Text(verdict.read_as, "Read as"))
    return _cell(blocks)


def _cell(blocks: Iterable[Block]) -> str:
    # The two classes keep the notebook's MathJax from taking a typed $ for mathematics.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><style>{stylesheet()}</style>'
        f"{blocks_html(blocks)}</div>"
    )
