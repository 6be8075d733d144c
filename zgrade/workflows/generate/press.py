"""Writing an exam's papers, solutions, combined PDF and answer key."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from zgrade.equivalence.key import Key
from zgrade.exams.exam import Exam, Paper
from zgrade.lms.tables.table import Trusted, csv_bytes
from zgrade.render.glyphs import stand_in
from zgrade.render.latex import latex_source
from zgrade.render.pages import paper_document, solution_document
from zgrade.render.pdf import combine_for_duplex, to_pdf
from zgrade.workflows.parallel import Progress, parallel_map

PAPERS = "papers"
SOLUTIONS = "solutions"
COMBINED = "all-papers.pdf"
ANSWER_KEY = "answer-key.csv"


@dataclass(frozen=True)
class Press:
    """Where and how to print. `folder` is a draft, so its files need not be written atomically."""

    folder: Path
    engine: str | None  # None: LaTeX files only
    templates: Path | None

    def print_papers(
        self, exam: Exam, papers: Sequence[Paper], jobs: int | None, progress: Progress
    ) -> list[str]:
        """Returns the warnings, each once."""
        for name in (PAPERS, SOLUTIONS):
            (self.folder / name).mkdir()
        singles = [_alone(exam, paper) for paper in papers]
        printed = list(parallel_map(self._print, singles, jobs, "Printing", progress))
        warnings = list(dict.fromkeys(warning for found, _ in printed for warning in found))
        lacking = sorted({char for _, chars in printed for char in chars})
        if lacking and self.engine != "latex":
            shown = " ".join(char if char.isprintable() else stand_in(char) for char in lacking)
            warnings.append(
                f"LaTeX's fonts lack {shown}, so the .tex files have codes such as "
                f"{stand_in(lacking[0])} instead"
            )
        return warnings

    def combine(self, exam: Exam, older: Path) -> None:
        """Papers that were not printed in this run are taken from the folder `older`."""
        names = [f"{PAPERS}/{paper.stem}.pdf" for paper in exam.papers]
        paths = (self.folder / n if (self.folder / n).exists() else older / n for n in names)
        (self.folder / COMBINED).write_bytes(combine_for_duplex(p.read_bytes() for p in paths))

    def _print(self, exam: Exam) -> tuple[list[str], set[str]]:
        """Returns the engine's warnings, and the characters that the `.tex` files cannot show."""
        (paper,) = exam.papers
        beyond_latex: set[str] = set()
        warnings: list[str] = []
        documents = (paper_document(exam, paper), solution_document(exam, paper))
        for name, document in zip(document_names(paper), documents, strict=True):
            latex, lacking = latex_source(document, self.templates)
            (self.folder / f"{name}.tex").write_bytes(latex.encode())
            beyond_latex.update(lacking)
            if self.engine:
                printed = to_pdf(document, self.engine, self.templates)
                (self.folder / f"{name}.pdf").write_bytes(printed.pdf)
                warnings += printed.warnings
        return warnings, beyond_latex


def document_names(paper: Paper) -> tuple[str, str]:
    """The paper's and the solution's paths within the exam's folder, without a suffix."""
    return f"{PAPERS}/{paper.stem}", f"{SOLUTIONS}/{paper.stem}-solution"


def answer_key(exam: Exam) -> bytes:
    rows = [
        [paper.student.id, *(_cell(part.result.key) for part in exam.parts(paper).values())]
        for paper in exam.papers
    ]
    return csv_bytes([["student", *exam.points], *rows])


def _cell(key: Key) -> str:
    """The key, spelled so that a spreadsheet takes it for neither a formula nor a date."""
    text = key.text
    if key.traits.is_words or re.fullmatch(r"-?[\d.]+", text):
        return text
    if text.startswith("-") and "=" in text:
        return Trusted(f"0{text}")
    if text.startswith("-") or re.fullmatch(r"[\d/-]+", text):
        return Trusted(f"({text})")
    return text


def _alone(exam: Exam, paper: Paper) -> Exam:
    """Just what one paper needs, to keep what is sent to a worker small."""
    variants = {code: exam.variants[code] for code in paper.variants}
    return replace(exam, papers=(paper,), variants=variants)
