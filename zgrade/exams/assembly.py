"""Putting an exam together from a plan and a class."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from zgrade.bank.recipe import Recipe, Skipped
from zgrade.bank.space import Draft
from zgrade.bank.variant import Variant
from zgrade.exams.codes import paper_code
from zgrade.exams.deal import Dealer, seed_of
from zgrade.exams.exam import Exam, Paper, Student
from zgrade.exams.exam_file import Plan
from zgrade.exams.succession import former_hands, former_papers, former_places
from zgrade.files import safe_stem

BuildAll = Callable[[Sequence[tuple[Recipe, Draft]]], Iterable[Variant | Skipped]]


@dataclass(frozen=True)
class Assembled:
    exam: Exam
    # By problem number, of the students who had a paper in the exam that this one replaces:
    moved_from: dict[int, int]  # the number that the problem had, if it was there
    redrawn: dict[int, list[str]]  # whose numbers are not the ones they had


def assemble(
    plan: Plan,
    students: Sequence[Student],
    build_all: BuildAll,
    kept: Exam | None = None,
    replaced: Exam | None = None,
) -> Assembled:
    """An exam with the papers of `kept`, and a new one for each of `students`.

    A student keeps their numbers from `replaced` wherever the problem still allows them.
    """
    papers = list(kept.papers) if kept else []
    former = former_papers(replaced, students) if replaced else {}
    places = former_places(plan, replaced, former) if replaced else {}
    dealers = [
        Dealer(
            recipe,
            at + 1,
            plan.secret,
            held=[paper.variants[at] for paper in papers],
            former=former_hands(former, places.get(at)),
        )
        for at, recipe in enumerate(plan.recipes)
    ]
    _settle(dealers, [student.id for student in students], build_all)
    stems = {paper.stem.casefold() for paper in papers}
    variants = dict(kept.variants) if kept else {}
    for student in students:
        codes = tuple(dealer.dealt[student.id] for dealer in dealers)
        stem, seeds = _unused_stem(student, stems), _seeds(student.id, dealers)
        papers.append(Paper(student, paper_code(plan.secret, student.id), stem, codes, seeds))
        for dealer, code in zip(dealers, codes, strict=True):
            if code not in variants:
                variants[code] = dealer.variants[code]
    exam = Exam(plan.heading, plan.policy, plan.secret, plan.fingerprint, tuple(papers), variants)
    if kept:  # a newcomer's paper looks like the others
        heading = replace(plan.heading, page_codes=kept.heading.page_codes)
        exam = replace(exam, heading=heading, printings=kept.printings)
    redrawn = {
        number: [student for student in former if student not in dealer.kept]
        for number, dealer in enumerate(dealers, start=1)
    }
    return Assembled(exam, {at + 1: was + 1 for at, was in sorted(places.items())}, redrawn)


def _seeds(student: str, dealers: list[Dealer]) -> tuple[str, ...]:
    seeds = tuple(dealer.seed(student) for dealer in dealers)
    usual = all(seed == seed_of(student, number) for number, seed in enumerate(seeds, start=1))
    return () if usual else seeds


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
