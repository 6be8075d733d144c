import io
import json
import shutil

import numpy as np
import pytest
import zxingcpp
from pypdf import PdfReader

import zgrade
from tests.scanning.printed_class import PrintedClass, exam_file, save
from zgrade.equivalence.key import Key
from zgrade.errors import InputError
from zgrade.files import bundled
from zgrade.render.answer_boxes import box_height
from zgrade.scanning.scan_files import rendered_pages
from zgrade.workflows.scan.run import scan

PER_MM = 6


def codes(image):
    return sorted(found.text for found in zxingcpp.read_barcodes(image))


def assert_frames_are_where_stored(printed, student):
    pages = [np.asarray(page) for page in rendered_pages(printed.pdf(student), PER_MM)]
    boxes = printed.printing(student).boxes
    assert list(boxes) == list(printed.exam.points)
    for part in ("1a", "1b", "1c"):
        left, top, right, bottom = (round(edge * PER_MM) for edge in boxes[part][1:])
        dark = pages[boxes[part].page - 1] < 150
        for y in (top, bottom):  # within half a millimetre
            assert dark[y - 3 : y + 4, left + 3 : right - 3].any(axis=0).all()
        for x in (left, right):
            assert dark[top + 3 : bottom - 3, x - 3 : x + 4].any(axis=1).all()


def test_each_corner_has_a_code_without_a_name(printed):
    (stamp,) = (k for k, x in printed.exam.printings.items() if x is printed.printing("s2"))
    paper = printed.exam.paper("s2").code.replace("-", "")
    found = [codes(page) for page in rendered_pages(printed.pdf("s2"), PER_MM)]
    assert found == [[f"ZG:{paper}:{stamp}:{page}:{at}" for at in range(4)] for page in (1, 2)]
    assert not any(page.annotations for page in PdfReader(printed.folder / "all-papers.pdf").pages)
    assert_frames_are_where_stored(printed, "s2")


@pytest.mark.parametrize("engine", ["typst", "latex"])
def test_a_template_with_narrow_margins_is_shrunk_clear_of_the_codes(tmp_path, engine, require):
    if engine == "latex":
        require("pdflatex")
    own = shutil.copytree(bundled("templates"), tmp_path / "own")
    for name, old, new in (
        (
            "typst/document.typ",
            "x: 25mm, top: 22mm, bottom: 26mm",
            "x: 10mm, top: 9mm, bottom: 18mm",
        ),
        ("latex/document.tex", "160mm,top=22mm,bottom=26mm", "190mm,top=9mm,bottom=20mm"),
    ):
        (own / name).write_text((own / name).read_text("utf-8").replace(old, new), "utf-8")
    printed = PrintedClass.make(tmp_path, 'templates = "own"', variants=1, engine=engine)
    assert_frames_are_where_stored(printed, "1")
    assert printed.printing("1").boxes["1a"].right < 198
    pages = scan(printed.folder, [save(tmp_path / "a.pdf", printed.pages("1")[:1])]).pages
    assert [(page.student, page.paper_page) for page in pages] == [("1", 1)]


def test_a_stamped_paper_needs_no_repair(printed):
    reader = PdfReader(io.BytesIO(printed.pdf("s2")), strict=True)
    assert all(reader.get_object(n) is not None for n in range(1, reader.trailer["/Size"]))
    assert [(len(page["/Contents"]), page.annotations) for page in reader.pages] == [(3, None)] * 2


def test_a_matrix_gets_a_taller_box():
    keys = ("1/3", "[[1,2]]", "[[1,2],[3,4]]", "[[1],[2],[3]]")
    heights = [box_height(Key(text)) for text in keys]
    assert heights == sorted(set(heights))


def test_codes_can_be_switched_off(tmp_path):
    printed = PrintedClass.make(tmp_path, "page_codes = false", variants=1)
    assert not any(map(codes, rendered_pages(printed.pdf("1"), PER_MM)))
    with pytest.raises(InputError, match="no page codes"):
        scan(printed.folder, [printed.folder / "all-papers.pdf"])


def test_a_newcomer_to_an_exam_without_codes_gets_none(tmp_path, folder):
    stored = json.loads((folder / "exam.json").read_bytes())
    del stored["heading"]["page_codes"], stored["printings"], stored["papers"][2]
    (folder / "exam.json").write_text(json.dumps(stored), "utf-8")
    exam = zgrade.generate(exam_file(tmp_path), tmp_path / "roster.csv", output=folder)
    assert (exam.students[2], exam.printings) == ("s3", {})
    assert not any(map(codes, rendered_pages(PrintedClass(folder, exam).pdf("s3"), PER_MM)))


def test_old_printouts_fit_after_force_only_if_their_questions_are_the_same(
    printed, folder, tmp_path
):
    old = save(tmp_path / "old.pdf", printed.pages("s1")[:1])
    path = exam_file(tmp_path, 'page_size = "letter"')
    zgrade.generate(path, tmp_path / "roster.csv", output=folder, force=True, spare_sheet=True)
    pages = scan(folder, [old, folder / "spare-sheet.pdf"]).pages
    assert [(page.student, page.reason) for page in pages] == [("s1", None), (None, "spare")]
    problem = tmp_path / "gain.toml"
    problem.write_text(problem.read_text("utf-8").replace('"1/a"', '"2/a"'), "utf-8")
    zgrade.generate(path, tmp_path / "roster.csv", output=folder, force=True, pdf=False)
    assert zgrade.Exam.load(folder).printings == {}
