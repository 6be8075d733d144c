"""Putting an exam together from a plan and a class."""

from collections.abc import Callable, Iterable, Sequence

from zgrade.bank.building import Recipe, Skipped
from zgrade.bank.space import Draft
from zgrade.bank.variant import Variant
from zgrade.exams.codes import paper_code
from zgrade.exams.dealing import Dealer
from zgrade.exams.exam import Exam, Paper, Student
from zgrade.exams.exam_file import Plan
from zgrade.files import safe_stem

BuildAll = Callable[[Sequence[tuple[Recipe, Draft]]], Iterable[Variant | Skipped]]


def assemble(
    plan: Plan,
    students: Sequence[Student],
    build_all: BuildAll,
    kept: Exam | None = None,
    replaced: Exam | None = None,
) -> Exam:
    """An exam with the papers of `kept`, and a new one for each of `students`.

    A student keeps their numbers from `replaced` wherever the problem still allows them.
    """
    papers = list(kept.papers) if kept else []
    dealers = [
        Dealer(
            recipe,
            at + 1,
            plan.secret,
            held=[paper.variants[at] for paper in papers],
            former=_codes_by_student(replaced, at),
        )
        for at, recipe in enumerate(plan.recipes)
    ]
    _settle(dealers, [student.id for student in students], build_all)
    stems = {paper.stem.casefold() for paper in papers}
    variants = dict(kept.variants) if kept else {}
    for student in students:
        codes = tuple(dealer.dealt[student.id] for dealer in dealers)
        stem = _unused_stem(student, stems)
        papers.append(Paper(student, paper_code(plan.secret, student.id), stem, codes))
        for dealer, code in zip(dealers, codes, strict=True):
            if code not in variants:
                variants[code] = dealer.variants[code]
    return Exam(plan.heading, plan.policy, plan.secret, plan.fingerprint, tuple(papers), variants)


def _settle(dealers: list[Dealer], students: list[str], build_all: BuildAll) -> None:
    while dealers:
        wanted = [
            (dealer, code, draft)
            for dealer in dealers
            for code, draft in dealer.deal(students).items()
        ]
        built = build_all([(dealer.recipe, draft) for dealer, _, draft in wanted])
        for outcome, (dealer, code, _) in zip(built, wanted, strict=True):
            dealer.record(code, outcome)
        dealers = list(dict.fromkeys(dealer for dealer, _, _ in wanted))


def _codes_by_student(exam: Exam | None, at: int) -> dict[str, str]:
    papers = exam.papers if exam else ()
    return {paper.student.id: paper.variants[at] for paper in papers if at < len(paper.variants)}


def _unused_stem(student: Student, taken: set[str]) -> str:
    """Unique even on a file system that ignores letter case."""
    wanted = safe_stem(student.id)
    if student.name and student.name != student.id:
        wanted += f"-{safe_stem(student.name)}"
    stem, copy = wanted, 1
    while stem.casefold() in taken:
        copy += 1
        stem = f"{wanted}-{copy}"
    taken.add(stem.casefold())
    return stem
