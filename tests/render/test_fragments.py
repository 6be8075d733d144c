"""Fragments, compiled in documents that zgrade did not write."""

import io
import re
import subprocess
import sys
import zipfile
from dataclasses import replace

import pylatex
import pytest
from PIL import Image
from pypdf import PdfReader

import zgrade
from tests.bank.files import exam_file, write
from tests.render.inspection import page_texts
from tests.render.samples import awkward_variant, exam_of, variant
from zgrade.errors import InputError

TYPED = r"""50% & #1 a_b {c} \input{x} ~^ "q" <a|b> x--y; no!"""
ILLUSTRATED = f"""
title = "Tank"
statement = '''![A tank](red.png){{width=30mm}} Nguyễn 李 α {TYPED}'''
[[part]]
ask = '$$x = 1$$ Sketch it.'
kind = "manual"
solution = "Concealed ![The sketch](blue.png){{width=30mm}}"
grid = "bode"
points = 0.5
[[part]]
ask = '[Which] is it?'
options = ["one", "two"]
right = 1
space = 30
points = 2
"""
RED, BLUE = (255, 0, 0), (0, 0, 255)


def worth(*points):
    plain = variant()
    return replace(
        plain,
        parts=tuple(
            replace(plain.parts[0], name=name, points=share)
            for name, share in zip("abc", points, strict=False)
        ),
    )


@pytest.fixture(scope="module")
def illustrated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("illustrated")
    for colour in ("red", "blue"):
        Image.new("RGB", (200, 100), colour).save(folder / f"{colour}.png")
    return zgrade.draw(write(folder, "tank.toml", ILLUSTRATED))


@pytest.fixture
def compiled(tmp_path, require):
    """compiled(source) gives the text and the PDF of a document in the test's folder."""

    def run(source):
        write(tmp_path, "main.tex", source)
        command = [require("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", "main"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
        log = (tmp_path / "main.log").read_text(encoding="utf-8", errors="replace")
        assert done.returncode == 0, log[-1500:]
        assert not re.findall(r"Overfull \\hbox.*|Missing character.*", log)
        pdf = (tmp_path / "main.pdf").read_bytes()
        return " ".join(page_texts(pdf)), pdf

    return run


def document(head, body):
    return f"\\documentclass{head}\n\\begin{{document}}\n{body}\n\\end{{document}}\n"


def questions(*names):
    inputs = "".join(f"\\question\\input{{{name}}}\n" for name in names)
    return f"\\begin{{questions}}\n{inputs}\\end{{questions}}"


def counted(folder, counter):
    aux = (folder / "main.aux").read_text(encoding="utf-8")
    return re.search(rf"\\exam@{counter}\{{(.*)\}}", aux)[1]


def colours(pdf):
    pages = PdfReader(io.BytesIO(pdf)).pages
    return {x.image.convert("RGB").getpixel((9, 9)) for page in pages for x in page.images}


def squeezed(text):
    return "".join(text.split())


def test_the_exam_class_counts_parts_and_points_and_shows_solutions(
    tmp_path, compiled, illustrated
):
    drawn = zgrade.draw("inverse-z/double-pole", 7)
    variants = [drawn, illustrated, awkward_variant(), worth(3.33, 3.33, 3.34)]
    for at, one in enumerate(variants):
        zgrade.fragment(one, style="exam", solution=True).save(tmp_path / f"q{at}.tex")
    head = r"[addpoints,answers]{exam}\usepackage{zgrade}\renewcommand\thepartno{\roman{partno}}"
    text, pdf = compiled(document(head, questions("q0", "q1", "q2", "q3")))
    assert sum(part.points for part in drawn.parts) == 10
    assert counted(tmp_path, "numpoints") == r"27\half"
    assert counted(tmp_path, "numparts") == str(len(drawn.parts) + 6)
    assert text.count("Solution:") == 4
    assert "(a) (3.33 points)" in text
    assert "(c) (3.34 points)" in text
    assert re.search(r"(?<!\(a\) )\(5 points\) Find the sum", text)
    assert squeezed(TYPED) in squeezed(text)
    assert "[U+674E]" in text
    assert "[Which] is it?" in text
    assert colours(pdf) == {RED, BLUE}


def test_a_hidden_solution_leaves_nothing_in_the_pdf(tmp_path, compiled, illustrated):
    zgrade.fragment(illustrated, style="exam", solution=True).save(tmp_path / "q.tex")
    head = r"{exam}\usepackage{zgrade}\renewcommand\zgspace[1]{Room of #1}"
    text, pdf = compiled(document(head, questions("q")))
    assert "Sketch it" in text
    assert "Room of 30mm" in text
    assert "Concealed" not in text
    assert pdf.count(b"/ASCIIHexDecode") == 1


def test_the_document_keeps_its_settings_and_its_own_options(tmp_path, compiled, illustrated):
    settings = (
        r"\typeout{SET \the\textwidth\the\topskip\the\parindent\the\parskip\the\baselineskip"
        r"\fontname\font\ttdefault\the\tolerance\the\catcode`\;\the\hbadness}"
    )
    for name, one in {"a": illustrated, "b": awkward_variant()}.items():
        zgrade.fragment(one, solution=True).save(tmp_path / f"{name}.tex")
    theirs = (
        r"\usepackage[fleqn]{amsmath}\usepackage[dvipsnames]{xcolor}\usepackage[draft]{graphicx}"
        r"\usepackage[english]{babel}\usepackage{enumitem,hyperref}"
        # As French does, through babel.
        r"\AtBeginDocument{\catcode`\;=\active}"
    )
    body = settings + r"\input{a}\begin{enumerate}\item\input{b}\end{enumerate}" + settings
    text, pdf = compiled(document(r"{article}\usepackage{zgrade}" + theirs, body))
    seen = re.findall("SET .*", (tmp_path / "main.log").read_text(errors="replace"))
    compiled(document("{article}" + theirs, settings + "Nothing."))
    assert seen == 2 * re.findall("SET .*", (tmp_path / "main.log").read_text(errors="replace"))
    assert len(seen) == 2
    assert "(b) [2 points] [Which] is it?" in text
    assert squeezed(TYPED) in squeezed(text)
    assert colours(pdf) == {RED, BLUE}


def test_a_pylatex_document_takes_over_the_preamble_once(compiled, illustrated):
    theirs = pylatex.Document()
    with theirs.create(pylatex.Section("Homework")):
        theirs.append(zgrade.fragment(illustrated))
        theirs.append("[Between]")
        theirs.append(zgrade.fragment(zgrade.solve("zoh", G="1/s", T="h"), solution=True))
    theirs.append(zgrade.fragment(exam_of([variant()]), "s001", question=False, solution=True))
    assert theirs.dumps().count(zgrade.fragment(variant()).preamble) == 1
    text, pdf = compiled(theirs.dumps())
    assert "Problem 1. A geometric sequence [10 points] 1. Divide by" in text
    assert text.count("Solution") == 1
    assert "Concealed" not in text
    assert colours(pdf) == {RED}


def test_an_export_has_each_students_own_problems_in_the_exams_words(tmp_path, compiled, cli):
    roster = write(tmp_path, "roster.csv", "id,name\ns_1,Dvořák & Ștefan\ns2,Student Two\n")
    path = exam_file(
        tmp_path, top='instructions = "No notes."\n[words]\nmany_points = "{points} P"'
    )
    exam = zgrade.generate(path, roster, output=tmp_path / "out", pdf=False)
    stem, code = exam.paper("s_1").stem, exam.paper("s_1").code
    for format, style in (("latex", "plain"), ("latex-exam", "exam")):
        assert cli("export", tmp_path / "out", "--format", format).code == 0
        with zipfile.ZipFile(tmp_path / "out" / f"{format}-fragments.zip") as packed:
            packed.extractall(tmp_path)
        for paper in exam.papers:
            own = zgrade.fragment(exam, paper.code, 1, style=style, solution=style == "exam")
            assert (tmp_path / paper.stem / "1.tex").read_text(encoding="utf-8") == own.dumps()
    assert str(zgrade.fragment(exam, "s_1", 1)) != str(zgrade.fragment(exam, "s2", 1))
    zgrade.fragment(exam, "s_1", style="exam").save(tmp_path / "whole.tex")
    head = rf"[addpoints]{{exam}}\usepackage{{zgrade}}\input{{{stem}/student}}"
    body = rf"\zgname/\zgid/\zgcode\par\input{{instructions}}\input{{{stem}/1-solution}}"
    text, _ = compiled(document(head, body + r"\begin{questions}\input{whole}\end{questions}"))
    assert re.match(rf"Dvořák & .+tefan/s_1/{code} No notes\. Give exact", text)
    assert "[6 P]" in text
    assert counted(tmp_path, "numpoints") == "10"


def test_the_commands_write_what_python_does(tmp_path, cli):
    drawn, path = zgrade.draw("inverse-z/double-pole", 7), tmp_path / "new" / "q.tex"
    show = ("show", "inverse-z/double-pole", "--seed", 7, "--fragment")
    assert cli(*show, "plain").out == zgrade.fragment(drawn).dumps()
    alone = zgrade.fragment(drawn, question=False, solution=True)
    assert cli(*show, "plain", "--no-question").out == alone.dumps()
    assert cli(*show, "exam", "--solution", "-o", path).err == ""
    assert path.read_text("utf-8") == zgrade.fragment(drawn, style="exam", solution=True).dumps()
    solved = zgrade.fragment(zgrade.solve("zoh", G="1/s", T="h"), style="exam", solution=True)
    assert cli("solve", "zoh", "G=1/s", "T=h", "--fragment", "exam").out == solved.dumps()
    assert "must end in .tex" in cli(*show, "exam", "-o", tmp_path / "q.pdf").err
    assert "either --fragment or --json" in cli(*show, "exam", "--json").err
    assert "needs --fragment" in cli(*show[:2], "--no-question").err


def test_an_edited_package_is_kept(tmp_path):
    package = write(tmp_path, "zgrade.sty", "% mine")
    with pytest.warns(UserWarning, match="was kept"):
        zgrade.fragment(variant()).save(tmp_path / "q.tex")
    assert package.read_text() == "% mine"


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((worth(3.3, 4),), {"style": "exam"}, "worth 7.3 points, and the exam class counts only"),
        ((variant(),), {"style": "beamer"}, "no style 'beamer'"),
        ((variant(),), {"question": False}, "is empty"),
        ((variant(), "s001"), {}, "only an exam has students"),
        (("inverse-z/double-pole",), {}, "not a str"),
        ((exam_of([variant()]),), {}, "name the student"),
        ((exam_of([variant()]), "s002"), {}, "no paper has"),
        ((exam_of([variant()]), "s001", 0), {}, "no problem 0; choose from 1 to 1"),
    ],
)
def test_refusals(arguments, options, message):
    with pytest.raises(InputError, match=message):
        zgrade.fragment(*arguments, **options)


def test_the_commands_do_not_import_pylatex():
    imports = "import sys, zgrade.cli.documents, zgrade.render.fragments.exam_files"
    subprocess.run(
        [sys.executable, "-c", f"{imports}; sys.exit('pylatex' in sys.modules)"], check=True
    )
