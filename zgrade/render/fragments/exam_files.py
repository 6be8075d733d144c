"""A generated exam as a folder of fragments for each student."""

from zgrade.exams.exam import Exam, Paper
from zgrade.render.answer_rules import rounding_rule
from zgrade.render.document import Prose
from zgrade.render.fragments.blocks import blocks_latex, inline_text, self_contained
from zgrade.render.fragments.preamble import PACKAGE_FILE, package_source
from zgrade.render.fragments.problems import Contents, problem_fragment


def exam_fragments(exam: Exam, style: str) -> dict[str, str]:
    """File name -> LaTeX. The exam class hides solutions by itself; for others they are apart."""
    kinds = {"": Contents(style, solution=style == "exam")}
    if style != "exam":
        kinds["-solution"] = Contents(style, question=False, solution=True)
    rules = (exam.heading.instructions, rounding_rule(exam.policy.tolerance, exam.heading.words))
    files = {
        PACKAGE_FILE: package_source(),
        "instructions.tex": self_contained(blocks_latex(map(Prose, rules), kinds[""].width)),
    }
    for paper in exam.papers:
        files[f"{paper.stem}/student.tex"] = _identity(paper)
        for number in range(1, len(paper.variants) + 1):
            for ending, contents in kinds.items():
                latex = problem_fragment(exam, paper, number, contents)
                files[f"{paper.stem}/{number}{ending}.tex"] = latex
    return files


def _identity(paper: Paper) -> str:
    values = {"name": paper.student.name, "id": paper.student.id, "code": paper.code}
    return "".join(f"\\def\\zg{name}{{{inline_text(text)}}}%\n" for name, text in values.items())
