"""A course's own symbols. Solvers and problem files write k, [ ], T and bold A, B."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Literal

from zgrade.bank.toml_files import Schema
from zgrade.bank.variant import Part, Variant
from zgrade.figures.shapes import Figure, Label
from zgrade.solvers.core.derivation import Step

Rewrite = Callable[[str], str]

_MATH = re.compile(r"(?<!\\)(\$\$?)(.+?)(?<!\\)\1", re.DOTALL)
_TOKEN = re.compile(
    r"\\(?:text|mathrm|operatorname|begin|end)\{[^{}]*\}"
    r"|\\mathbf\{[A-Z]\}(?:_c|_\{c\})?"
    r"|T\([zq]\)"  # the polynomial of an RST controller
    r"|(?<!e)\^(?:T|\{T\})"  # a transpose
    r"|\\(?:left|right|[bB]igg?[lr]?|sqrt|\\)\s*[\[\]]"
    r"|\\[A-Za-z]+|\\.|.",
    re.DOTALL,
)
_MATRICES = {
    "A/B": {},
    "Phi/Gamma": {
        r"\mathbf{A}": r"\boldsymbol{\Phi}",
        r"\mathbf{B}": r"\boldsymbol{\Gamma}",
        r"\Phi": r"\Psi",  # the transition matrix gives up its letter
    },
    "G/H": {r"\mathbf{A}": r"\mathbf{G}", r"\mathbf{B}": r"\mathbf{H}"},
}


class Notation(Schema):
    """The `[notation]` table of an exam file."""

    index: Literal["k", "n"] = "k"
    brackets: Literal["square", "round"] = "square"
    period: Literal["T", "h"] = "T"
    matrices: Literal["A/B", "Phi/Gamma", "G/H"] = "A/B"
    canonical_form: Literal["last-row", "first-row"] = "last-row"

    def applied_to(self, variant: Variant) -> Variant:
        """The variant as this course prints it. Keys stay; the grader reads both spellings."""
        tokens = dict(_MATRICES[self.matrices])
        # In a signal-flow graph these letters can name gains, nodes or the result.
        if variant.solver != "mason":
            in_use = set(re.findall(r"[A-Za-z]\w*", " ".join(variant.key.values())))
            asked = (text for part in variant.parts for text in (part.ask, *part.options))
            question = " ".join([variant.statement, *variant.options, *asked])
            in_use |= set(_TOKEN.findall(" ".join(mathematics_in(question))))
            wanted = {"k": self.index, "T": self.period}
            tokens |= {old: new for old, new in wanted.items() if new not in {old, *in_use}}
        round_brackets = self.brackets == "round"
        if not tokens and not round_brackets:
            return variant
        return _rewritten(variant, lambda latex: _rewrite(latex, tokens, round_brackets))


def mathematics_in(markup: str) -> list[str]:
    return [found[2] for found in _MATH.finditer(markup)]


def _rewrite(latex: str, tokens: dict[str, str], round_brackets: bool) -> str:
    written: list[str] = []
    closers: list[str] = []
    limit_due = False  # the next superscript is an integral's limit, and so no transpose
    for token in _TOKEN.findall(latex):
        is_limit = limit_due and token.startswith("^")
        limit_due = token == r"\int" or (limit_due and not is_limit)
        if is_limit:
            written.append(token.replace("T", tokens.get("T", "T")))
        elif token == "[":
            is_argument = round_brackets and bool(written) and re.search(r"[\w}]$", written[-1])
            closers.append(")" if is_argument else "]")
            written.append("(" if is_argument else "[")
        elif token == "]" and closers:
            written.append(closers.pop())
        else:
            written.append(tokens.get(token, token))
    return "".join(written)


def _rewritten(variant: Variant, math: Rewrite) -> Variant:
    def markup(text: str) -> str:
        return _MATH.sub(lambda found: found[1] + math(found[2]) + found[1], text)

    def figure(drawn: Figure) -> Figure:
        shapes = tuple(
            replace(shape, latex=math(shape.latex)) if isinstance(shape, Label) else shape
            for shape in drawn.shapes
        )
        return replace(drawn, shapes=shapes)

    def part(old: Part) -> Part:
        result = replace(old.result, label=math(old.result.label), latex=math(old.result.latex))
        options, grid = tuple(map(markup, old.options)), old.grid and figure(old.grid)
        return replace(old, ask=markup(old.ask), result=result, options=options, grid=grid)

    def step(old: Step) -> Step:
        lines = tuple(map(math, old.math))
        return replace(
            old, text=markup(old.text), math=lines, figure=old.figure and figure(old.figure)
        )

    return replace(
        variant,
        statement=markup(variant.statement),
        figure=variant.figure and figure(variant.figure),
        pictures={name: figure(drawn) for name, drawn in variant.pictures.items()},
        options=tuple(map(markup, variant.options)),
        parts=tuple(map(part, variant.parts)),
        steps=tuple(map(step, variant.steps)),
    )
