"""From an exam file and a roster to a folder of papers."""

import secrets
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from zgrade.bank.recipe import Recipe, Skipped
from zgrade.bank.space import Draft
from zgrade.bank.variant import Variant
from zgrade.equivalence.key import DIAGNOSES
from zgrade.errors import InputError, did_you_mean
from zgrade.exams.assembly import assemble
from zgrade.exams.exam import Exam, Paper, Student
from zgrade.exams.exam_file import Plan, read_plan
from zgrade.exams.page_layout import Printing
from zgrade.exams.storage import FILE_NAME, load_exam, save_exam
from zgrade.exams.succession import former_papers
from zgrade.exams.words_table import MARKUP_PHRASES, left_in_english
from zgrade.lms.students.roster import read_roster
from zgrade.render.markup import check_markup
from zgrade.scanning.page_codes import questions_of, stamp_of
from zgrade.workflows.generate import press
from zgrade.workflows.generate.regeneration import USE_FORCE, kept_exam, report_replacement
from zgrade.workflows.generate.staged_folder import finish_moving, staged
from zgrade.workflows.parallel import Progress, no_progress, parallel_map
from zgrade.workflows.wording_check import check_answerable, check_wording

ENGINES = ("typst", "latex")
MOST_PAPERS = 10_000
_OUTPUTS = (
    FILE_NAME,
    press.PAPERS,
    press.SOLUTIONS,
    press.COMBINED,
    press.ANSWER_KEY,
    press.SPARE_SHEET,
)
_DRAFTS_PER_TASK = 8


def default_folder(exam_file: str | Path) -> Path:
    return Path("output") / Path(exam_file).stem


def generate(
    exam_file: str | Path,
    roster: str | Path | None = None,
    *,
    variants: int | None = None,
    output: str | Path | None = None,
    engine: str = "typst",
    pdf: bool = True,
    force: bool = False,
    spare_sheet: bool = False,
    jobs: int | None = 1,
    progress: Progress = no_progress,
    warn: Callable[[str], None] = warnings.warn,
    tell: Callable[[str], None] = lambda note: None,
) -> Exam:
    """Write a paper and a solution for each student of `roster`, or `variants` unnamed ones.

    If `output` holds this exam already, new students are added and no other paper changes.
    `spare_sheet` adds a coded sheet of extra room, to print as often as needed.
    `tell` hears what is worth knowing and is no warning, such as the roster's columns.
    `jobs=None` uses all cores, for which a script needs an `if __name__ == "__main__":` guard.
    """
    if engine not in ENGINES:
        raise InputError(f"there is no engine {engine!r}; use {' or '.join(ENGINES)}")
    folder = default_folder(exam_file) if output is None else Path(output)
    students = _students(roster, variants, warn, tell)
    finish_moving(folder)
    existing = _existing(folder, force)
    plan = _plan(Path(exam_file), existing)
    kept = None if force or existing is None else kept_exam(existing, plan, students, folder, warn)
    known = {paper.student.id for paper in kept.papers} if kept else set()
    seated = former_papers(existing, students) if kept and existing else {}
    newcomers = [student for student in students if student.id not in seated]
    build_all = partial(_build_all, jobs=jobs, progress=progress)
    assembled = assemble(plan, newcomers, build_all, kept, replaced=existing if force else None)
    exam = assembled.exam
    if spare_sheet and not exam.heading.page_codes:
        raise InputError("--spare-sheet is for an exam with page codes, and this one has none")
    _check_deal(exam, plan, warn)
    _check_named_credit(exam, warn)
    if left := left_in_english(exam, dict(plan.recipes[0].options)):
        warn(f"words, options: these are not replaced: {', '.join(left)}")

    wanted = [
        paper
        for paper in exam.papers
        if paper.student.id not in known or _is_missing(paper, folder, pdf)
    ]
    shared = [press.ANSWER_KEY, *[press.COMBINED] * pdf]
    shared += [press.SPARE_SHEET] if spare_sheet else []
    if not wanted and exam == existing and all((folder / name).exists() for name in shared):
        warn(f"{folder} has a paper for everyone already, so nothing was changed; {USE_FORCE}")
        return exam
    retire = [name for name in _OUTPUTS if force and (folder / name).exists()]
    with staged(folder, retire) as draft:
        printer = press.Press(draft, engine if pdf else None, plan.templates)
        messages, printings = printer.print_papers(exam, wanted, jobs, progress)
        exam = _with_printings(exam, printings, existing)
        if spare_sheet:
            printer.print_spare_sheet(exam)
        for message in messages:
            warn(message)
        _spare_existing(draft, folder, exam, known)
        if pdf:
            printer.combine(exam, folder)
        (draft / press.ANSWER_KEY).write_bytes(press.answer_key(exam))
        save_exam(exam, draft)
    if force:
        report_replacement(assembled, existing is not None, folder, warn, tell)
    return exam


def _with_printings(exam: Exam, new: Iterable[Printing], existing: Exam | None) -> Exam:
    """Earlier printouts can still be scanned, as long as their questions are unchanged."""
    printings = {
        stamp: printing
        for stamp, printing in (existing.printings if existing else {}).items()
        if (paper := exam.paper_with_code(printing.paper))
        if printing.questions == questions_of(exam, paper)
    }
    return replace(exam, printings=printings | {stamp_of(printing): printing for printing in new})


def _students(
    roster: str | Path | None,
    variants: int | None,
    warn: Callable[[str], None],
    tell: Callable[[str], None],
) -> list[Student]:
    if roster is not None and variants is None:
        students = read_roster(Path(roster), warn, tell)
    elif variants is not None and roster is None:
        count = min(variants, MOST_PAPERS + 1)
        students = [Student(str(number)) for number in range(1, count + 1)]
    else:
        raise InputError("give either a roster (--roster FILE) or a count (--variants N)")
    if not 1 <= len(students) <= MOST_PAPERS:
        raise InputError(f"{roster or '--variants'}: an exam has 1 to {MOST_PAPERS:,} papers")
    return students


def _existing(folder: Path, force: bool) -> Exam | None:
    if (folder / FILE_NAME).exists():
        try:
            return load_exam(folder)
        except InputError:
            if not force:
                raise
    for name in _OUTPUTS:
        if (folder / name).exists() and not force:
            raise InputError(f"{folder / name} exists without an {FILE_NAME}; {USE_FORCE}")
    return None


def _plan(exam_file: Path, existing: Exam | None) -> Plan:
    former = [x.problem for x in existing.problems(existing.papers[0])] if existing else []
    plan = read_plan(exam_file, existing.secret if existing else secrets.token_hex(16), former)
    markups = {f"words, {name}": getattr(plan.heading.words, name) for name in MARKUP_PHRASES}
    for place, markup in {"instructions": plan.heading.instructions, **markups}.items():
        try:
            check_markup(markup)
        except InputError as error:
            raise InputError(f"{exam_file}: {place}: {error}") from None
    return plan


def _is_missing(paper: Paper, folder: Path, pdf: bool) -> bool:
    suffixes = (".tex", ".pdf") if pdf else (".tex",)
    names = press.document_names(paper)
    return not all((folder / (name + suffix)).exists() for name in names for suffix in suffixes)


def _spare_existing(draft: Path, folder: Path, exam: Exam, known: set[str]) -> None:
    """Making up a student's missing file must not overwrite their others, which may be edited."""
    for paper in exam.papers:
        if paper.student.id in known:
            for name in press.document_names(paper):
                for file in (f"{name}.tex", f"{name}.pdf"):
                    if (folder / file).exists():
                        (draft / file).unlink(missing_ok=True)


def _build_all(
    drafts: Sequence[tuple[Recipe, Draft]], jobs: int | None, progress: Progress
) -> Iterable[Variant | Skipped]:
    # One in this process first: forked workers then start with the solvers' imports done.
    starts = range(1, len(drafts), _DRAFTS_PER_TASK)
    tasks = [drafts[start : start + _DRAFTS_PER_TASK] for start in starts]
    yield from _build(drafts[:1])
    shown = progress if len(tasks) > 2 else no_progress
    for built in parallel_map(_build, tasks, jobs if len(tasks) > 2 else 1, "Solving", shown):
        yield from built


def _build(drafts: Sequence[tuple[Recipe, Draft]]) -> list[Variant | Skipped]:
    outcomes = [recipe.build(draft) for recipe, draft in drafts]
    for (recipe, _), outcome in zip(drafts, outcomes, strict=True):
        if isinstance(outcome, Variant):
            check_wording(recipe.problem, outcome)
    return outcomes


def _check_deal(exam: Exam, plan: Plan, warn: Callable[[str], None]) -> None:
    ids = [recipe.problem.id for recipe in plan.recipes]
    for at, recipe in enumerate(plan.recipes):
        codes = dict.fromkeys(paper.variants[at] for paper in exam.papers)
        check_answerable(recipe.problem, (exam.variants[code] for code in codes))
        if ids.index(ids[at]) < at and not recipe.problem.changed_at:
            warn(f"problems {ids.index(ids[at]) + 1} and {at + 1} are both {ids[at]}")
        file = recipe.problem.file
        if file.draw and not file.is_concept and (count := len(codes)) < len(exam.papers):
            warn(
                f"problem {at + 1} ({ids[at]}) has only {count} variant{'s' * (count > 1)} "
                f"for {len(exam.papers)} papers, so some are shared"
            )


def _check_named_credit(exam: Exam, warn: Callable[[str], None]) -> None:
    keys = (part.result.key for variant in exam.variants.values() for part in variant.parts)
    known = {*DIAGNOSES, *(mistake.name for key in keys for mistake in key.mistakes)}
    for name in exam.policy.credit.named:
        if name not in known:
            advice = did_you_mean(name, sorted(known))
            warn(f"grading, credit, named: no answer here can be diagnosed {name!r}{advice}")
