"""Writing an exam's papers, solutions, combined PDF and answer key."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from zgrade.equivalence.key import Key
from zgrade.exams.exam import Exam, Paper
from zgrade.exams.page_layout import Printing
from zgrade.lms.tables.table import Trusted, csv_bytes
from zgrade.render.glyphs import stand_in
from zgrade.render.latex import latex_source
from zgrade.render.pages import paper_document, solution_document, spare_document
from zgrade.render.pdf import combine_for_duplex, to_pdf
from zgrade.workflows.parallel import Progress, parallel_map

PAPERS = "papers"
SOLUTIONS = "solutions"
COMBINED = "all-papers.pdf"
SPARE_SHEET = "spare-sheet.pdf"
ANSWER_KEY = "answer-key.csv"


@dataclass(frozen=True)
class Press:
    """Where and how to print. `folder` is a draft, so its files need not be written atomically."""

    folder: Path
    engine: str | None  # None: LaTeX files only
    templates: Path | None

    def print_papers(
        self, exam: Exam, papers: Sequence[Paper], jobs: int | None, progress: Progress
    ) -> tuple[list[str], list[Printing]]:
        """Returns the warnings, each once, and where the boxes are on papers with page codes."""
        for name in (PAPERS, SOLUTIONS):
            (self.folder / name).mkdir()
        singles = [_alone(exam, paper) for paper in papers]
        printed = list(parallel_map(self._print, singles, jobs, "Printing", progress))
        warnings = list(dict.fromkeys(warning for found, _, _ in printed for warning in found))
        lacking = sorted({char for _, chars, _ in printed for char in chars})
        if lacking and self.engine != "latex":
            shown = " ".join(char if char.isprintable() else stand_in(char) for char in lacking)
            warnings.append(
                f"LaTeX's fonts lack {shown}, so the .tex files have codes such as "
                f"{stand_in(lacking[0])} instead"
            )
        return warnings, [printing for _, _, printing in printed if printing]

    def print_spare_sheet(self, exam: Exam) -> None:
        from zgrade.scanning.stamps import with_spare_codes

        pdf = to_pdf(spare_document(exam), self.engine or "typst", self.templates).pdf
        (self.folder / SPARE_SHEET).write_bytes(with_spare_codes(pdf, exam, bool(self.templates)))

    def combine(self, exam: Exam, older: Path) -> None:
        """Papers that were not printed in this run are taken from the folder `older`."""
        names = [f"{PAPERS}/{paper.stem}.pdf" for paper in exam.papers]
        paths = (self.folder / n if (self.folder / n).exists() else older / n for n in names)
        (self.folder / COMBINED).write_bytes(combine_for_duplex(paths))

    def _print(self, exam: Exam) -> tuple[list[str], set[str], Printing | None]:
        """The engine's warnings, the characters that `.tex` cannot show, and the boxes' places."""
        from zgrade.scanning.stamps import with_page_codes  # pypdf is slow to import

        (paper,) = exam.papers
        beyond_latex: set[str] = set()
        warnings: list[str] = []
        printing = None
        documents = (paper_document(exam, paper), solution_document(exam, paper))
        for name, document in zip(document_names(paper), documents, strict=True):
            latex, lacking = latex_source(document, self.templates)
            (self.folder / f"{name}.tex").write_bytes(latex.encode())
            beyond_latex.update(lacking)
            if self.engine:
                printed = to_pdf(document, self.engine, self.templates)
                pdf = printed.pdf
                if exam.heading.page_codes and document is documents[0]:
                    pdf, printing = with_page_codes(pdf, exam, paper, bool(self.templates))
                (self.folder / f"{name}.pdf").write_bytes(pdf)
                warnings += printed.warnings
        return warnings, beyond_latex, printing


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
    return replace(exam, papers=(paper,), variants=variants, printings={})
