"""A fragment as a PyLaTeX object. Nothing else imports PyLaTeX."""

import warnings
from pathlib import Path

from pylatex import NoEscape
from pylatex.base_classes import LatexObject

from zgrade.bank.variant import Variant
from zgrade.errors import InputError
from zgrade.exams.exam import Exam
from zgrade.render.fragments.preamble import preamble_source, save_fragment
from zgrade.render.fragments.problems import (
    Contents,
    derivation_fragment,
    paper_fragment,
    problem_fragment,
    variant_fragment,
)
from zgrade.solvers.core.derivation import Derivation


class Fragment(LatexObject):
    """A document that it is appended to takes over its preamble, once for all fragments."""

    def __init__(self, latex: str) -> None:
        super().__init__()
        self.latex = latex
        self.preamble = preamble_source()
        self.packages.add(NoEscape(self.preamble))

    def __repr__(self) -> str:
        return f"<Fragment of {len(self.latex.splitlines())} lines>"

    def __str__(self) -> str:
        return self.latex

    def dumps(self) -> str:
        return NoEscape(self.latex)

    def save(self, path: str | Path) -> None:
        """Write a `.tex` file to `\\input`, and `zgrade.sty` beside it."""
        for message in save_fragment(self.latex, Path(path)):
            warnings.warn(message, stacklevel=2)


def fragment(
    source: Variant | Derivation | Exam,
    student: str | None = None,
    problem: int | None = None,
    *,
    style: str = "plain",
    question: bool = True,
    solution: bool = False,
) -> Fragment:
    """A variant, a derivation, or a student's problems of an exam, for a document of your own.

    The style "plain" suits any class, and "exam" stands under a `\\question` of the exam class.
    """
    contents = Contents(style, question, solution)
    if isinstance(source, Exam):
        if student is None:
            raise InputError("name the student whose paper it is, by id or by the paper's code")
        paper = source.paper(str(student))
        if problem is None:
            return Fragment(paper_fragment(source, paper, contents))
        return Fragment(problem_fragment(source, paper, problem, contents))
    if student is not None or problem is not None:
        raise InputError("only an exam has students and numbered problems")
    if isinstance(source, Variant):
        return Fragment(variant_fragment(source, contents))
    if isinstance(source, Derivation):
        return Fragment(derivation_fragment(source, contents))
    raise InputError(
        f"a fragment is made of what draw, solve or generate returns, not a {type(source).__name__}"
    )
