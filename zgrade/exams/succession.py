"""Which students and problems of an exam carry on in the next version of it."""

from collections.abc import Mapping, Sequence
from itertools import islice

from zgrade.exams.deal import Dealer, Former, seed_of
from zgrade.exams.exam import Exam, Paper, Student
from zgrade.exams.exam_file import Plan

_STUDENTS_TRIED = 5  # to tell which of two uses of a problem an entry continues


def former_papers(exam: Exam, students: Sequence[Student]) -> dict[str, Paper]:
    """By the id on the roster, even if the paper has an address or a name in place of one."""
    papers = {paper.student.id: paper for paper in exam.papers}
    found = {student.id: papers.pop(student.id) for student in students if student.id in papers}
    for student in students:
        words = student.name.split()
        labels = [student.login, student.email, student.name]
        labels += [" ".join(words[:count]) for count in range(len(words) - 1, 0, -1)]
        label = next((label for label in labels if label in papers), None)
        if label and student.id not in found and _is_stand_in(papers[label].student):
            found[student.id] = papers.pop(label)
        for other in student.other_ids:
            if (
                student.id not in found
                and other in papers
                and papers[other].student.name == student.name
            ):
                found[student.id] = papers.pop(other)
    return found


def _is_stand_in(student: Student) -> bool:
    return student.id in (student.login, student.email, student.name)


def former_hands(papers: Mapping[str, Paper], at: int | None) -> dict[str, Former]:
    """What each student had of the problem at this place."""
    if at is None:
        return {}
    return {
        student: Former(
            at + 1,
            paper.variants[at],
            paper.seeds[at] if paper.seeds else seed_of(paper.student.id, at + 1),
        )
        for student, paper in papers.items()
    }


def former_places(plan: Plan, exam: Exam, papers: Mapping[str, Paper]) -> dict[int, int]:
    """New place -> old place, for each problem that was in `exam`, moved or renamed or not."""
    old = exam.problems(exam.papers[0])
    old_ids, ids = [one.problem for one in old], [recipe.problem.id for recipe in plan.recipes]

    def same_id(at: int, was: int) -> bool:
        return ids[at] == old_ids[was]

    def renamed(at: int, was: int) -> bool:
        return at == was or plan.recipes[at].problem.file.title == old[was].title

    def same_draw(at: int, was: int) -> bool:
        dealer = Dealer(plan.recipes[at], at + 1, plan.secret, (), former_hands(papers, was))
        return any(map(dealer.former_draft, islice(papers, _STUDENTS_TRIED)))

    def stayed(at: int, was: int) -> bool:
        """If a use of a problem came or went, the one that kept its place is the same."""
        return at == was and ids.count(ids[at]) != old_ids.count(ids[at])

    places: dict[int, int] = {}
    for tests in (
        (stayed, same_id, same_draw),
        (same_id, same_draw),
        (renamed, same_draw),
        (same_id,),
    ):
        for at in range(len(ids)):
            free = (was for was in range(len(old)) if was not in places.values())
            fits = (was for was in free if all(test(at, was) for test in tests))
            if at not in places and (was := next(fits, None)) is not None:
                places[at] = was
    return places
