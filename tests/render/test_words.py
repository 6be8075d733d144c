import io
import re
import shutil

import pytest
from pypdf import PdfReader

import zgrade
from tests.bank.files import exam_file, write
from zgrade.errors import InputError
from zgrade.exams.exam import Exam
from zgrade.exams.words import ENGLISH, PLACEHOLDER
from zgrade.exams.words_table import PHRASES
from zgrade.files import bundled
from zgrade.render.pages import paper_document, spare_document
from zgrade.render.pdf import to_pdf

# Every word of the instructor's begins with zz, so any other on the paper is ours.
EVERYTHING = """
title = "zztitle"
statement = 'zztext $<< a >>$ ![](bode) ![](map) ![](curve) ![](steps) ![](loop)'
[draw]
a = "2..9"
[plot]
bode = { type = "bode", system = "1/(z - a/10)" }
map = { type = "root-locus", system = "1/(z - a/10)" }
curve = { type = "nyquist", system = "1/(z - a/10)" }
steps = { type = "step", system = "1/(z - a/10)" }
loop = { type = "loop", forward = ["sampler", "disturbance", "G"], feedback = [] }
[[stage]]
name = "loop"
solver = "closed-loop"
given = { G = "1/(z - 0.5)", controller = "a/10" }
[[part]]
ask = 'zzask'
answer = "loop.stability"
points = 1
[[part]]
ask = 'zzask'
key = "a"
unit = "samples"
tolerance = "±0.5"
operations = ["abs"]
points = 2.5
[[part]]
ask = 'zzask'
options = ["zzone", "zztwo", "zzthree"]
right = 1
points = 2
[[part]]
ask = 'zzask'
options = ["zzone", "zztwo", "zzthree"]
right = [1, 2]
points = 2
[[part]]
ask = 'zzask'
kind = "manual"
solution = "zzwhy"
grid = "bode"
points = 2
"""
SYMBOLS = {"rad", "dB", "Re", "Im", "Rez", "Imz", "ReL", "ImL"}
GERMAN = """
[words.options]
stable = "stabil"
"marginally stable" = "grenzstabil"
unstable = "instabil"
"""
STABILITY = """
title = "A loop"
solver = "closed-loop"
statement = 'A loop.'
given = { G = "1/(z - 0.5)", controller = "0.2" }
[[part]]
ask = 'Poles?'
answer = "poles"
points = 1
[[part]]
ask = 'Stable?'
answer = "stability"
points = 1
"""


def every_word():
    lines = [
        f'{name} = "zz{name.replace("_", "")} {" ".join(f"{{{x}}}" for x in placeholders)}"'
        for name in PHRASES
        for placeholders in [PLACEHOLDER.findall(getattr(ENGLISH, name))]
        if name != "decimal_mark"
    ]
    options = re.sub(r'= "', '= "zz', GERMAN)
    return "\n".join(["[words]", *lines, 'decimal_mark = ","', 'units.samples = "zzunit"', options])


def generated(folder, problem, top, entry=""):
    path = exam_file(folder, problem, top, entry)
    path.write_text(path.read_text("utf-8").replace("Quiz", "zzquiz"), "utf-8")
    zgrade.generate(path, variants=1, output=folder / "out", pdf=False)
    return Exam.load(folder / "out")


def pages(exam, engine, templates=None):
    pdf = to_pdf(paper_document(exam, exam.papers[0]), engine, templates).pdf
    return [page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages]


def test_no_english_is_left_on_the_paper_and_every_word_is_used(tmp_path, engine):
    text = ""
    for tolerance in (0, 0.005):
        top = f"[grading]\ntolerance = {tolerance}\n{every_word()}"
        exam = generated(tmp_path / str(tolerance), EVERYTHING, top)
        text += " ".join(pages(exam, engine)).replace(exam.papers[0].code, "")
    text += (
        " "
        + PdfReader(io.BytesIO(to_pdf(spare_document(exam), engine).pdf)).pages[0].extract_text()
    )
    assert set(re.findall(r"[A-Za-z]{2,}", re.sub(r"zz[a-z]+", " ", text))) <= SYMBOLS
    unused = {name for name in PHRASES if f"zz{name.replace('_', '')}" not in text}
    assert unused - {"blank_page"} == {"solution", "solutions", "decimal_mark"}
    assert "2,5" in text and "zzgrenzstabil" in text


def test_translated_options_are_answers_and_follow_through(tmp_path):
    exam = generated(tmp_path, STABILITY, GERMAN)
    assert exam.key("1")["1b"] == "stabil"

    def marked(poles, word):
        verdict = exam.grade("1", {"1a": poles, "1b": word})["1b"]
        return verdict.status, verdict.diagnosis == "follow-through"

    assert marked("0.3", "Stabil.") == marked("0.3", "stable") == ("correct", False)
    assert marked("0.3", "instabil") == ("incorrect", False)
    assert marked("1.3", "instabil") == ("correct", True)
    assert marked("0.3", "nicht stabil") == marked("0.3", "pas stable") == ("unreadable", False)


def test_an_exam_file_rewords_a_problem(tmp_path):
    entry = "title = 'Kreis'\nstatement = 'Es ist $<< G >>$.'\nask.b = 'Stabil?'"
    (variant,) = generated(tmp_path, STABILITY, "", entry).variants.values()
    assert (variant.title, variant.statement[:13]) == ("Kreis", r"Es ist $\frac")
    assert [part.ask for part in variant.parts] == ["Poles?", "Stabil?"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ('nane = "Nom"', "did you mean 'name'"),
        ('page = "Seite {seite}"', "{seite} stands for nothing"),
        ('heading = "Aufgabe"', "it needs {number}"),
        ('exact_rule = "$1/3"', "words, exact_rule: a \\$ is never closed"),
        ("options = { stable = '\\input' }", "give plain words"),
        ('options = { stable = "ja", unstable = "Ja" }', "could mean"),
    ],
)
def test_a_faulty_word_is_named(tmp_path, words, message):
    with pytest.raises(InputError, match=message):
        generated(tmp_path, STABILITY, f"[words]\n{words}")


def test_a_template_with_a_footer_of_its_own_keeps_it(tmp_path, engine):
    exam = generated(tmp_path, EVERYTHING, "")
    own = shutil.copytree(bundled("templates"), tmp_path / "own")
    for name, footer in ("typst/document.typ", "[Leaf]"), ("latex/document.tex", "Leaf"):
        write(own, name, (own / name).read_text("utf-8").replace("<< page_number >>", footer))
    assert all("Leaf" in page for page in pages(exam, engine, own))


def test_a_problem_stays_on_one_page_or_else_on_one_sheet(tmp_path, engine):
    top = "[words]\nblank_page = 'Leer & 100% Absicht'\n"
    for number, count in enumerate((2, 5, 3, 2, 5), start=1):
        parts = f"[[part]]\nask = 'Mark{number}'\nkey = '1'\npoints = 1\nspace = 50\n" * count
        write(tmp_path, f"{number}.toml", f"title = 'T'\nstatement = 'Mark{number}'\n{parts}")
        top += f"[[problem]]\nid = '{number}.toml'\n"
    printed = pages(generated(tmp_path, STABILITY, top), engine)
    places = [[at for at, page in enumerate(printed) if f"Mark{n}" in page] for n in range(1, 6)]
    assert list(map(len, places)) == [1, 2, 1, 1, 2]
    assert all(place[0] // 2 == place[-1] // 2 for place in places)
    empty = [page for page in printed if "Mark" not in page]
    assert empty and empty == [page for page in printed if "Leer & 100% Absicht" in page]
