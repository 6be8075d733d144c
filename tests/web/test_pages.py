"""What holds for every page."""

import itertools
import re
from collections import Counter

import pytest

from zgrade.files import bundled
from zgrade.workflows.study.homework import Homework


@pytest.fixture(scope="module")
def pages(visit, exam):
    visitor = visit(homework=Homework(exam, released=True))
    paths = ("/", "/practice", "/own", "/own/mason", "/working", "/homework", "/nowhere")
    paper = visitor.post("/homework", {"code": exam.papers[0].code})
    return [
        *map(visitor.get, paths),
        visitor.get("/own/controllable-form", {"G": "1/(z^2+3z+2)"}),
        visitor.get("/own/zoh", {"G": "1/(", "T": "1"}),
        visitor.post("/working", {"lines": "z\nz+1"}),
        paper,
        paper.press("whole solution", {"1a": "1+", "1b": "2^k"}),
    ]


def test_pages_need_nothing_inline_and_nothing_from_elsewhere(pages):
    for page in pages:
        policy = page.response.headers["Content-Security-Policy"]
        assert "default-src 'none'" in policy and "unsafe" not in policy
        assert not page.all("style, [style], script:not([src])")
        for element in page.all("[src], link[href]"):
            address = element.get("src") or element["href"]
            assert address.startswith("/static/")
            with page.visitor.client.get(address) as reply:
                assert reply.status_code == 200


def test_every_field_has_a_name_for_screen_readers(pages):
    for page in pages:
        labelled = {label["for"] for label in page.all("label[for]")}
        for field in page.all("input:not([type=hidden]), select, textarea"):
            assert (
                field.get("aria-label") or field.get("id") in labelled or field.find_parent("label")
            )
        assert len(page.all("h1")) == 1


def test_ids_are_unique_and_references_to_them_hold(pages):
    for page in pages:
        ids = Counter(element["id"] for element in page.all("[id]:not(svg *)"))
        assert max(ids.values()) == 1
        for attribute in ("aria-describedby", "aria-labelledby", "for"):
            for element in page.all(f"[{attribute}]"):
                assert set(element.get_attribute_list(attribute)[0].split()) <= set(ids)


def test_a_phone_does_not_correct_mathematics(pages):
    boxes = [box for page in pages for box in page.all(".formula:not(#code)")]
    settings = {(box["autocapitalize"], box["autocorrect"], box["spellcheck"]) for box in boxes}
    assert settings == {("none", "off", "false")}


def _luminance(colour):
    shares = [int(colour[at : at + 2], 16) / 255 for at in (1, 3, 5)]
    linear = [x / 12.92 if x <= 0.04045 else ((x + 0.055) / 1.055) ** 2.4 for x in shares]
    return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]


@pytest.mark.parametrize("theme", [0, 1], ids=["light", "dark"])
def test_colours_have_the_contrast_of_wcag_aa(theme):
    css = (bundled("templates") / "web/static/page.css").read_text(encoding="utf-8")
    colours = dict(re.findall(r"--([\w-]+): (#\w{6})", css.split("prefers-color-scheme")[theme]))

    def contrast(*names):
        darker, lighter = sorted(_luminance(colours[name]) for name in names)
        return (lighter + 0.05) / (darker + 0.05)

    inks = ("ink", "soft", "accent", "good", "bad", "near")
    grounds = ("page", "card", "well", "good-ground", "bad-ground", "near-ground")
    for pair in (*itertools.product(inks, grounds), ("on-accent", "accent")):
        assert contrast(*pair) >= 4.5, pair
    assert contrast("edge", "card") >= 3
