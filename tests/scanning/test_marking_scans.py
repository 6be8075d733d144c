import io
import re

import pytest
from PIL import Image
from pypdf import PdfReader

import zgrade
from tests.grading.sample_exam import read_dicts
from tests.scanning.printed_class import ROSTER, PrintedClass, save
from tests.web.instructor.visits import Person
from zgrade.render.decimals import decimal_latex
from zgrade.workflows.scan.run import scan

pytestmark = pytest.mark.slow


def picture(person, selector):
    return Image.open(io.BytesIO(person.client.get(person.one(selector)["src"]).data))


def test_from_scans_to_a_returned_pdf(printed, folder, tmp_path):
    a = printed.exam.key("s1")["1a"].removeprefix("1/")
    written = {"1a": a, "1b": f"2*{a}", "1d": "Because"}
    pages = [*printed.pages("s1", written), *printed.pages("s2", {"1b": "7"})]
    scan(folder, [save(tmp_path / "a.pdf", pages, angle=1)])
    assert zgrade.grade(folder, feedback="none").pending == ["s1", "s2"]
    owner = Person.opening(folder)

    owner.open_answer("s1", "1a")
    box = printed.printing("s1").boxes["1a"]
    padded = 6 * (box.bottom - box.top + 10)
    assert picture(owner, "#answer img").height == pytest.approx(padded, abs=2)
    assert picture(owner, "#working img").height > 6 * 60
    assert a in owner.text(".slip")
    assert not owner.open_answer("s1", "1b").one(".following")
    owner.open_answer("s1", "1a").submit(".decide", choice="slip not-inverted")
    assert owner.open_answer("s1", "1b").one(".following [name=reading]")["value"] == str(
        2 * int(a)
    )
    owner.submit(".following form")
    owner.open_answer("s1", "1c").submit(".decide", choice="blank")
    owner.open_answer("s1", "1d").submit(".decide", choice="half", comment="Say #why, $x & <b>.")
    assert picture(owner.open_answer("s1", "1d"), "#answer img").height > 6 * 40

    assert [x.text for x in owner.get("/blanks").soup.select(".tiles b")] == ["1a"]
    assert "Confirmed as blank: 0" in owner.submit("#blanks", blank=[]).text()
    assert "Confirmed as blank: 1" in owner.get("/blanks").submit("#blanks").text()
    owner.open_answer("s2", "1b").submit("#mend form", reading=printed.exam.key("s2")["1b"])

    graded = zgrade.grade(folder)
    assert (graded.totals, graded.pending) == ({"s1": 4.5, "s2": 2, "s3": None}, ["s2"])
    assert read_dicts(folder / "grades.csv")[0]["1a"] == "1"
    first = graded.results.students[0]
    assert [mark.outcome for mark in first.parts.values()] == ["some", "full", "blank", "some"]
    returned = PdfReader(folder / first.feedback_file).pages
    texts = ["".join(page.extract_text().split()) for page in returned]
    assert [len(page.images) for page in returned[:3]] == [1, 1, 0]
    assert "1a:1/4Thatisaitself." in texts[0]
    assert "1d:1.5/3Say#why,$x&<b>." in texts[1]
    assert "Workedsolution" in "".join(texts[2:]) and "onpaper" not in " ".join(texts)


def test_placing_pages_by_hand(printed, folder, tmp_path):
    first, second = printed.pages("s1")
    torn = save(tmp_path / "torn.pdf", [second], torn=(0, 1, 2, 3), angle=180)
    scan(folder, [save(tmp_path / "a.pdf", [first, first]), torn])
    owner = Person.opening(folder)
    assert "Page 2 is missing" in owner.open_answer("s1", "1d").text()
    doubled, unreadable = (
        f"[action='{x['action']}']" for x in owner.get("/scans").soup("form", "place")
    )
    assert "can only be an extra sheet" in owner.submit(doubled, who="s2").text()
    assert "has 2 pages" in owner.submit(unreadable, who="s1", page=3).text()
    owner.submit(unreadable, who="s1", page=2, turns=2).submit(doubled, aside="")
    assert not owner.one("#missing") and not owner.one("#waiting form")
    assert "all of it is shown" in owner.open_answer("s1", "1d").text()
    assert owner.invite("Other").get("/scans").status == 403
    owner.get("/history").submit("[action^='/undo']")
    assert "Doubled" in owner.get("/scans").text("#waiting")


def test_a_photo_of_two_pages_can_stand_for_both(printed, folder, tmp_path):
    first, second = printed.pages("s1")
    both = Image.new("L", (2 * first.width, first.height))
    both.paste(first, (0, 0))
    both.paste(second, (first.width, 0))
    both.save(tmp_path / "both.jpg")
    scan(folder, [tmp_path / "both.jpg"])
    owner = Person.opening(folder).get("/scans").submit(".place", who="s1", page=1, second=2)
    assert not owner.one("#missing") and not owner.one("#waiting form")
    assert picture(owner.open_answer("s1", "1d"), "#answer img").width == 2400


def test_hiding_names_covers_the_name_on_the_page(printed, folder, tmp_path):
    scan(folder, [save(tmp_path / "a.pdf", printed.pages("s1")[:1])])
    owner, name = Person.opening(folder), printed.printing("s1").name
    line = (0, 6 * name.top, 1260, 6 * (name.top + 12))
    owner.get(f"/scans/paper/{printed.exam.paper('s1').code}")
    assert picture(owner, ".scan").crop(line).getextrema()[0] < 100
    owner.submit("[action='/names']")
    assert picture(owner, ".scan").crop(line).getextrema()[0] > 170


def test_unnamed_papers_keep_their_marks_when_matched(tmp_path):
    printed = PrintedClass.make(tmp_path, variants=2)
    scan(printed.folder, [save(tmp_path / "a.pdf", [printed.pages(x)[0] for x in "12"])])
    owner = Person.opening(printed.folder)
    owner.open_answer("1", "1a").submit(".decide", choice="full")
    roster = re.sub(r"s(\d)", r"\1", ROSTER).encode()  # its ids are also papers' numbers
    owner.get("/scans").submit("#roster-file", roster=(io.BytesIO(roster), "class.csv"))
    assert picture(owner, ".naming img").height < 6 * 30

    def match(*ids):
        codes = (paper.code.replace("-", "_") for paper in printed.exam.papers)
        return owner.submit("#names", **dict(zip(codes, ids, strict=True)))

    assert "cannot both" in match("2", "2").text()
    match("2", "")
    book = tmp_path / "canvas.csv"
    header = "Student,ID,SIS User ID,SIS Login ID,Section,Quiz (7)\n    Points Possible,,,,,10\n"
    book.write_text(f'{header}"One, Student",91,1,one,A,\n"Two, Student",92,2,two,A,\n', "utf-8")
    graded = zgrade.grade(printed.folder, feedback="none", gradebook=book)
    imported = {row["ID"]: row["Quiz (7)"] for row in read_dicts(graded.files["gradebook"])}
    assert (float(imported["92"]), imported.get("91", "")) == (4, "")
    assert graded.totals == {"1": None, "2": 4, "3": None, printed.exam.papers[1].code: 0}
    assert graded.results.students[1].name == "Student Two"


@pytest.mark.parametrize(
    ("key", "kind", "numbers"),
    [
        ("(1-exp(-1))/(z-exp(-1))", "transfer-function", ["0.6321", "0.3679"]),
        ("2*3^k/7", "sequence", ["0.2857", "3"]),
        ("{1/3+j*sqrt(2),2}", "set", ["0.3333", "1.414", "2"]),
        ("[[1/8,exp(1/100000)]]", "expression", ["0.125", "1.000"]),
        ("0<K<pi", "interval", ["0", "3.142"]),
        ("z/(z-2)", "transfer-function", []),
    ],
)
def test_a_key_in_decimals(key, kind, numbers):
    assert re.findall(r"\d[\d.]*", decimal_latex(key, kind)) == numbers
