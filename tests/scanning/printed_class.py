"""A small exam of two pages, printed for three students."""

import random
from dataclasses import dataclass

import zgrade
from zgrade.scanning.simulation import PEN, Wear, copier_pdf, degraded, filled_in

PROBLEM = """
title = "A gain"
statement = 'Let $a = << a >>$.'
[draw]
a = "3..9"
[[part]]
ask = 'Find $1/a$.'
key = "1/a"
points = 4
space = 50
answer = "inverse"
solution = "Divide."
mistakes = [{ name = "not-inverted", key = "a", feedback = "That is a itself." }]
[[part]]
ask = 'Double it.'
key = "2*{inverse}"
solution = "Multiply."
points = 2
space = 60
[[part]]
ask = 'Which?'
options = ["one", "two", "three"]
right = 1
points = 1
space = 60
[[part]]
ask = 'Explain.'
kind = "manual"
solution = "Because."
points = 3
space = 40
"""
ROSTER = "id,name\ns1,Student One\ns2,Student Two\ns3,Student Three\n"


def exam_file(root, top="", problem=PROBLEM):
    root.mkdir(exist_ok=True)
    (root / "gain.toml").write_text(problem, "utf-8")
    (root / "roster.csv").write_text(ROSTER, "utf-8")
    text = f'title = "Quiz"\nsecret = "s"\n{top}\n[[problem]]\nid = "gain.toml"\n'
    (root / "exam.toml").write_text(text, "utf-8")
    return root / "exam.toml"


@dataclass
class PrintedClass:
    folder: object
    exam: zgrade.Exam

    @staticmethod
    def make(root, top="", problem=PROBLEM, **options):
        path = exam_file(root, top, problem)
        roster = None if "variants" in options else root / "roster.csv"
        return PrintedClass(
            root / "out", zgrade.generate(path, roster, output=root / "out", **options)
        )

    def printing(self, student):
        code = self.exam.paper(student).code
        return next(x for x in self.exam.printings.values() if x.paper == code)

    def pdf(self, student):
        return (self.folder / "papers" / f"{self.exam.paper(student).stem}.pdf").read_bytes()

    def pages(self, student, answers=None, shade=PEN):
        answers = self.exam.key(student) if answers is None else answers
        return filled_in(
            self.pdf(student), self.printing(student), answers, random.Random(1), shade
        )


def save(path, pages, **wear):
    path.write_bytes(copier_pdf(degraded(page, Wear(**wear), random.Random(2)) for page in pages))
    return path
