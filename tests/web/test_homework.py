import csv
import html
from dataclasses import replace

import pytest

from tests.web.pages import as_text, in_grid
from zgrade.render.html import blocks_html
from zgrade.render.pages import solution_blocks
from zgrade.workflows.study.homework import WRONG_CODES, Homework
from zgrade.workflows.study.throttle import Rate


class Clock:
    now = 0.0

    def __call__(self):
        return self.now


def enter(visitor, code, address="127.0.0.1"):
    return visitor.post("/homework", {"code": code}, address)


@pytest.fixture
def paper(exam):
    return exam.papers[2]


def test_a_code_opens_that_paper_however_it_is_typed(visit, exam, paper):
    page = enter(visit(homework=Homework(exam)), paper.code.lower().replace("-", " "))
    assert [part["data-field"] for part in page.all(".part")] == list(exam.points)
    checked = page.press("Check all", as_text(exam.key(paper.code)))
    assert len(checked.all(".verdict.correct")) == len(exam.points)
    borrowed = page.press("Check all", as_text(exam.key(exam.papers[0].code)))
    assert not borrowed.all("#status1.solved")


def test_nothing_but_a_code_opens_a_paper(visit, exam, paper):
    visitor = visit(homework=Homework(exam))
    for typed in (paper.student.id, paper.student.email, paper.variants[0], paper.code[:-1], ""):
        page = enter(visitor, typed)
        assert page.status == 403 and not page.all(".part")


def test_there_is_no_homework_page_without_an_exam(visitor):
    assert visitor.get("/homework").status == 404


def test_nothing_secret_reaches_the_browser(visit, exam, paper):
    visitor = visit(homework=Homework(exam))
    page = enter(visitor, paper.code)
    wrong = page.fields() | as_text(dict.fromkeys(exam.points, "7*z"))
    wrong |= {"1b": "7^k"} | {f"shown{number}": "3" for number in range(1, 6)}
    replies = [visitor.get("/"), visitor.get("/homework"), visitor.get("/practice"), page]
    for action in ("check", "preview", "hint", "hint 1", "solution", "solution 2", "download"):
        for extra in ({}, {"scripted": "1"}):
            replies.append(visitor.post("/homework", wrong | extra | {"action": action}))
    seen = html.unescape("".join(each.html + str(each.response.headers) for each in replies))
    assert "Incorrect" in seen

    secrets = [exam.secret, exam.fingerprint, paper.stem, "should be", "zg-answer"]
    secrets += [other.code for other in exam.papers if other is not paper]
    for student in (each.student for each in exam.papers):
        secrets += [student.name, student.email, student.id]
    for key in (part.result.key for part in exam.parts(paper).values()):
        secrets += [text for text in (key.text, *(m.answer for m in key.mistakes)) if len(text) > 5]
    for variant in exam.problems(paper):
        secrets += [html.unescape(blocks_html([step])) for step in solution_blocks(variant)]
    assert [secret for secret in secrets if secret in seen] == []


def test_a_faulty_key_is_not_quoted_to_the_student(visit, exam, paper):
    variant = exam.variants[paper.variants[0]]
    result = variant.parts[0].result
    part = replace(variant.parts[0], result=replace(result, key=replace(result.key, text="4321+")))
    variants = exam.variants | {paper.variants[0]: replace(variant, parts=(part,))}
    page = enter(visit(homework=Homework(replace(exam, variants=variants))), paper.code)
    failed = page.press("Check problem 1", {"1a": "z"})
    assert failed.status == 500 and "4321" not in failed.html


def test_neither_practice_nor_the_solvers_work_the_homework(visit, exam, paper):
    link = f"/practice/{exam.problems(paper)[0].problem}/1"
    withheld, released = (visit(homework=Homework(exam, each)) for each in (False, True))
    assert (withheld.get(link).status, withheld.get("/own/zoh").status) == (404, 403)
    assert withheld.get("/practice/new?topic=inverse-z").status == 200
    assert (released.get(link).status, released.get("/own/zoh").status) == (200, 200)
    assert visit(homework=Homework(exam), own_problems=True).get("/own/zoh").status == 200


def test_released_solutions_are_shown_on_request(visit, exam, paper):
    page = enter(visit(homework=Homework(exam, released=True)), paper.code)
    assert not page.all(".step")
    shown = page.press("whole solution")
    for step in solution_blocks(exam.problems(paper)[0]):
        assert blocks_html([step]) in shown.html
    assert paper.student.name not in shown.html


def test_checks_are_limited_for_each_paper(visit, exam, paper):
    clock = Clock()
    visitor = visit(homework=Homework(exam, checks=Rate(2, 60), clock=clock))
    page = enter(visitor, paper.code).press("Check all", {"1a": "1/z", "2a": "1"})
    refused = page.press("Check problem 1")
    assert (refused.status, refused.response.headers["Retry-After"]) == (429, "30")
    assert refused.fields()["1a"] == "1/z" and not refused.all(".verdict")
    assert enter(visitor, paper.code, "127.0.0.2").press("problem 1", {"1a": "1"}).status == 429
    assert page.press("Preview").status == page.press("Download").status == 200
    assert enter(visitor, exam.papers[0].code).press("problem 1", {"1a": "1"}).status == 200
    clock.now += 30
    assert page.press("Check problem 1").all(".verdict")


def test_guessing_is_limited_without_locking_out_those_at_work(visit, exam, paper):
    clock = Clock()
    homework = Homework(exam, clock=clock)
    visitor = visit(homework=homework)
    at_work = enter(visitor, paper.code)
    for _ in range(3 * WRONG_CODES.count):  # a whole class behind one address
        homework.admit(paper.code, "", "127.0.0.1")
    statuses = [enter(visitor, "WRONG").status for _ in range(WRONG_CODES.count + 1)]
    assert statuses == [403] * WRONG_CODES.count + [429]
    assert enter(visitor, paper.code).status == 429
    assert at_work.press("Check problem 1").status == 200
    assert at_work.press("Check problem 1", {"code": exam.papers[0].code}).status == 429
    assert enter(visitor, paper.code, "127.0.0.2").status == 200
    clock.now += 1
    assert enter(visitor, paper.code).status == 200


def test_grade_takes_the_downloaded_answers(visit, exam, exam_dir, paper, cli, tmp_path):
    key = exam.key(paper.code)
    matrix = next(name for name, text in key.items() if text.startswith("[[") and "k" in text)
    typed = as_text(key | {"2a": "=HYPERLINK(1)", "2b": ""})
    typed |= in_grid(f"{matrix}-M", key[matrix]) | {f"{matrix}-mode": "grid", matrix: ""}
    download = enter(visit(homework=Homework(exam)), paper.code).press("Download", typed).response
    assert download.headers["Content-Disposition"].endswith(f"answers-{paper.code}.csv")
    header, row = csv.reader(download.text.splitlines())
    assert header == ["code", *exam.points] and row[0] == paper.code
    assert row[header.index("2a")].startswith("'")

    (tmp_path / "answers.csv").write_bytes(download.data)
    run = cli("grade", exam_dir, tmp_path / "answers.csv", "-o", tmp_path / "out", "--jobs", 1)
    assert run.code == 0, run.err
    rows = csv.DictReader((tmp_path / "out" / "grades.csv").read_text("utf-8-sig").splitlines())
    marks = next(row for row in rows if row["student"] == paper.student.id)
    lost = exam.points["2a"] + exam.points["2b"]
    assert float(marks["total"]) == sum(exam.points.values()) - lost
