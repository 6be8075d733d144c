"""Moodle XML: a category for each problem, holding an essay question for each variant."""

from base64 import b64encode
from html import escape
from xml.etree.ElementTree import Element

from zgrade.exams.exam import Exam
from zgrade.lms.exports.questions import (
    Pool,
    add,
    pools_of,
    question_html,
    question_pictures,
    tex_lines,
    xml_bytes,
)

_PICTURE = "figure.png"  # each question has a folder of its own


def moodle_xml(exam: Exam) -> bytes:
    quiz = Element("quiz")
    for pool in pools_of(exam):
        names = (name.strip(" /").replace("/", "//") for name in (exam.heading.title, pool.title))
        category = add(quiz, "question", attributes={"type": "category"})
        add(category, "category/text", "/".join(["$course$", "top", *names]))
        for code in pool.variants:
            _add_essay(quiz, exam, pool, code)
    return xml_bytes(quiz)


def _add_essay(quiz: Element, exam: Exam, pool: Pool, code: str) -> None:
    variant = pool.variants[code]
    essay = add(quiz, "question", attributes={"type": "essay"})
    add(essay, "name/text", f"Problem {pool.number} ({code})")
    wording = add(essay, "questiontext", attributes={"format": "html"})
    add(wording, "text", question_html(exam, code, _mathjax, f"@@PLUGINFILE@@/{_PICTURE}"))
    for name, png in question_pictures(variant, _PICTURE).items():
        attributes = {"name": name, "path": "/", "encoding": "base64"}
        add(wording, "file", b64encode(png).decode(), attributes)
    settings = {
        "defaultgrade": f"{pool.points:g}",
        "penalty": "0",
        "idnumber": code,
        "responseformat": "monospaced",  # the rich editor turns s² into s2 on export
        "responserequired": "1",
        "responsefieldlines": "10",
        "attachments": "0",
    }
    for name, value in settings.items():
        add(essay, name, value)
    labels = "\n".join(f"{part.name}) " for part in variant.parts)
    template = add(essay, "responsetemplate", attributes={"format": "plain_text"})
    add(template, "text", labels if len(variant.parts) > 1 else "")


def _mathjax(latex: str, display: bool) -> str:
    pattern = r"<p>\[{}\]</p>" if display else r"\({}\)"
    return "".join(pattern.format(escape(line, quote=False)) for line in tex_lines(latex, display))
