import io
import json
import random
import struct

import numpy as np
import pytest
from PIL import Image
from pypdf import PdfReader, PdfWriter
from pypdf.generic import NameObject

from tests.scanning.printed_class import PrintedClass, save
from zgrade.errors import InputError
from zgrade.grading.record.state import Record
from zgrade.scanning.simulation import LIGHT_PENCIL, Wear, copier_pdf, degraded
from zgrade.scanning.store import Store
from zgrade.workflows.grade.scanned import filing_of
from zgrade.workflows.scan.run import scan

pytestmark = pytest.mark.slow


def outcomes(scanned):
    return [page.reason or (page.student, page.paper_page) for page in scanned.pages]


def filed(printed, folder, student):
    return filing_of(printed.exam, Record(folder).state()).papers[printed.exam.paper(student).code]


@pytest.mark.slow
def test_a_shuffled_class_in_two_batches(printed, folder, tmp_path, cli):
    rng = random.Random(5)
    pages = {(s, n): x for s in ("s1", "s2", "s3") for n, x in enumerate(printed.pages(s), 1)}
    other = PrintedClass.make(tmp_path / "other", 'date = "Resit"\npage_size = "letter"')
    assert other.exam.paper("s1").code == printed.exam.paper("s1").code
    pile = [
        (pages["s1", 1], Wear(181.2, 0.94), ("s1", 1)),
        (pages["s1", 2], Wear(-2, torn=(1,)), ("s1", 2)),
        (pages["s2", 1], Wear(90.5, 0.8, noise=8), ("s2", 1)),
        (pages["s2", 2], Wear(torn=(0, 1, 2)), "unreadable"),
        (Image.new("L", (1654, 2339), 255), Wear(1), "blank"),
        (other.pages("s1")[0], Wear(), "foreign"),
    ]
    rng.shuffle(pile)
    first = tmp_path / "first.pdf"
    first.write_bytes(copier_pdf((degraded(page, wear, rng) for page, wear, _ in pile), dpi=72))
    assert outcomes(scan(folder, [first])) == [expected for _, _, expected in pile]

    again, last = (
        degraded(pages[x], Wear(0.7, two_tone=True), rng) for x in (("s1", 2), ("s3", 2))
    )
    again.save(tmp_path / "fax.tif", save_all=True, append_images=[last], compression="group4")
    photo = degraded(pages["s3", 1], Wear(93, tilt=0.1), rng).resize((1650, 1167))
    photo.convert("RGB").save(tmp_path / "photo.jpg")
    run = cli("scan", folder, tmp_path / "fax.tif", tmp_path / "photo.jpg", "--json")
    said = json.loads(run.out)
    assert [(x["page"], x["student"], x["paper_page"], x["reason"]) for x in said["pages"]] == [
        (1, None, None, "doubled"),
        (2, "s3", 2, None),
        (1, "s3", 1, None),
    ]
    assert said["missing"] == [{"student": "s2", "paper_page": 2}]
    assert "black and white" in run.err and "not aligned" not in run.err

    revision = Record(folder).state().revision
    renamed = first.rename(tmp_path / "renamed.pdf")
    assert outcomes(scan(folder, [renamed])) == [expected for _, _, expected in pile]
    assert Record(folder).state().revision == revision
    kept = [path.read_bytes() for path in (folder / "scans" / "originals").iterdir()]
    assert len(kept) == 3 and renamed.read_bytes() in kept
    assert outcomes(scan(folder, [tmp_path / "fax.tif"], replace=True))[0] == ("s1", 2)
    revision = Record(folder).state().revision
    scan(folder, [tmp_path / "fax.tif"], replace=True)
    assert Record(folder).state().revision == revision


@pytest.mark.parametrize("wear", [Wear(183, 0.9), Wear(1, torn=(2,)), Wear(-5, 0.9, tilt=0.12)])
def test_a_box_is_found_within_a_millimetre(printed, folder, tmp_path, wear):
    degraded(printed.pages("s1", {})[0], wear, random.Random(1)).save(tmp_path / "a.jpg")
    scan(folder, [tmp_path / "a.jpg"])
    paper = filed(printed, folder, "s1")
    pixels = np.asarray(Store(folder).page(paper.pages[1].id))
    left, _, right, bottom = (round(6 * edge) for edge in paper.printing.boxes["1b"][1:])
    near = pixels[bottom - 30 : bottom + 30, right - 100 : right - 20].mean(axis=1)
    assert abs(near.argmin() - 30) <= 6
    assert abs(pixels[bottom - 50 : bottom - 10, left - 8 : left + 30].mean(0).argmin() - 8) <= 6
    assert paper.seems_blank("1a") and paper.seems_blank("1b")


def test_doubtful_photos_are_flagged_or_left_unplaced(printed, folder, tmp_path):
    one, other = printed.pages("s1")[0], printed.pages("s2")[0]
    both = Image.new("L", (2 * one.width, one.height), 255)
    both.paste(one, (0, 0))
    both.paste(other, (one.width, 0))
    both.save(tmp_path / "1.jpg")
    # Two codes of a neighbour's page, beside one whose own are hidden.
    both.paste(255, (0, 0, one.width, 200))
    both.paste(255, (0, one.height - 200, one.width, one.height))
    both.crop((0, 0, one.width + 300, one.height)).save(tmp_path / "2.jpg")
    degraded(one, Wear(tilt=0.1, torn=(2, 3)), random.Random(1)).save(tmp_path / "3.jpg")
    scanned = scan(folder, sorted(tmp_path.glob("*.jpg")))
    assert outcomes(scanned) == ["several", "unreadable", ("s1", 1)]
    assert any("whole page: 3.jpg" in warning for warning in scanned.warnings)


def test_light_pencil_in_a_grey_scan_is_no_blank(printed, folder, tmp_path):
    scan(folder, [save(tmp_path / "a.pdf", printed.pages("s1", {"1a": "1"}, LIGHT_PENCIL)[:1])])
    paper = filed(printed, folder, "s1")
    assert (paper.seems_blank("1a"), paper.seems_blank("1b")) == (False, True)
    assert not paper.pages[1].scan.is_two_tone


def as_jbig2(ccitt_pdf):
    """JBIG2 can hold a page as one region in the fax code."""
    writer = PdfWriter(clone_from=PdfReader(io.BytesIO(ccitt_pdf)))
    (image,) = (x.get_object() for x in writer.pages[0]["/Resources"]["/XObject"].values())
    size = struct.pack(">II", image["/Width"], image["/Height"])
    segments = ((48, size + bytes(11)), (38, size + bytes(9) + b"\1" + image._data))
    image._data = b"".join(
        struct.pack(">IBBBI", at, kind, 0, 1, len(body)) + body
        for at, (kind, body) in enumerate(segments)
    )
    image[NameObject("/Filter")] = NameObject("/JBIG2Decode")
    del image["/DecodeParms"]
    stream = io.BytesIO()
    writer.write(stream)
    return stream.getvalue()


def test_ccitt_and_jbig2(printed, folder, tmp_path):
    first, second = printed.pages("s1")
    save(tmp_path / "ccitt.pdf", [first], two_tone=True, angle=1)
    inverted = second.point(lambda grey: 255 - grey).convert("1", dither=Image.Dither.NONE)
    (tmp_path / "jbig2.pdf").write_bytes(as_jbig2(copier_pdf([inverted])))
    assert outcomes(scan(folder, sorted(tmp_path.glob("*.pdf")))) == [("s1", 1), ("s1", 2)]
    assert all(x.scan.is_two_tone for x in filed(printed, folder, "s1").pages.values())


def encrypted(pdf):
    writer, stream = PdfWriter(clone_from=PdfReader(io.BytesIO(pdf))), io.BytesIO()
    writer.encrypt("password", algorithm="RC4-128")
    writer.write(stream)
    return stream.getvalue()


def huge(form):
    stream = io.BytesIO()
    Image.new("1", (10_000, 9_000), 1).save(stream, form)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (encrypted, "encrypted"),
        (lambda pdf: pdf[: len(pdf) // 2], "damaged"),
        (lambda pdf: b"%PDF-1.4 nothing %%EOF", "damaged"),
        (lambda pdf: b"", "not a PDF"),
        (lambda pdf: huge("PNG"), "too large"),
        (lambda pdf: huge("PDF"), "too large"),
    ],
)
def test_a_bad_file_is_refused_and_nothing_changes(printed, folder, tmp_path, spoil, cause):
    (tmp_path / "bad").write_bytes(spoil(printed.pdf("s1")))
    before = sorted(folder.rglob("*"))
    with pytest.raises(InputError, match=f"bad: .*{cause}"):
        scan(folder, [folder / "all-papers.pdf", tmp_path / "bad"])
    assert sorted(folder.rglob("*")) == before
