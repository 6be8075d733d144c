import io
import json
import zipfile
from base64 import b64decode

import control
import numpy as np
import pytest
from PIL import Image
from pypdf import PdfReader

import zgrade
from tests.bank.files import exam_file, write
from tests.bank.test_manual_parts import TANK_SVG
from zgrade.bank.pictures import read_system
from zgrade.errors import InputError
from zgrade.exams.exam import Exam
from zgrade.figures.shapes import Line
from zgrade.lms.exports.canvas_qti import canvas_qti
from zgrade.lms.exports.moodle_xml import moodle_xml
from zgrade.render.html import to_html
from zgrade.render.pages import variant_document
from zgrade.render.pdf import figure_png, to_pdf
from zgrade.render.terminal import to_terminal


def problem(statement, more="", part='key = "a"'):
    return (
        f'title = "T"\nstatement = \'Let $a = << a >>$. {statement}\'\n[draw]\na = "2..9"\n{more}\n'
        f"[[part]]\nask = 'Find it.'\npoints = 1\n{part}\n"
    )


def drawn(folder, *texts, **named):
    write(folder, "bank/own/one.toml", problem(*texts, **named))
    return zgrade.draw("own/one", 0, [folder / "bank"])


def with_svg(folder, inside, attributes=""):
    spaces = 'xmlns="http://www.w3.org/2000/svg" xmlns:x="http://www.w3.org/1999/xlink"'
    write(folder, "bank/own/a.svg", f'<svg {spaces} viewBox="0 0 9 9" {attributes}>{inside}</svg>')
    return drawn(folder, "![A box](a.svg)")


def red_picture(folder, name):
    path = write(folder, f"bank/{name}", TANK_SVG.replace("#08f", "#f00"))
    if not name.endswith(".svg"):
        Image.new("RGB", (200, 100), "red").save(path)


@pytest.mark.parametrize("name", ["a.png", "a.jpg", "own/a.svg"])
def test_an_image_is_drawn_in_every_format(tmp_path, name):
    red_picture(tmp_path, name)
    variant = drawn(tmp_path, f"![A <red> box]({name}){{width=40mm}} And so.")
    document = variant_document(variant, solution=False)
    picture = Image.open(io.BytesIO(figure_png(variant.pictures[name]))).convert("RGB")
    red, green, blue = picture.getpixel((picture.width // 2, picture.height // 2))
    assert red > 240 > 15 > max(green, blue)
    assert 'aria-label="A &lt;red&gt; box"' in to_html(document)
    assert 'href="data:image/' in to_html(document)
    assert "[Figure: A <red> box]" in to_terminal(document)


@pytest.mark.parametrize("engine", ["typst", "latex"])
def test_an_image_is_printed_by_both_engines(tmp_path, engine, require):
    if engine == "latex":
        require("pdflatex")
    red_picture(tmp_path, "a.png")
    document = variant_document(drawn(tmp_path, "![A box](a.png)"), solution=False)
    (image,) = PdfReader(io.BytesIO(to_pdf(document, engine).pdf)).pages[0].images
    assert image.image.convert("RGB").getpixel((20, 20)) == (255, 0, 0)


@pytest.mark.parametrize(
    "name",
    ["../a.png", "x/../../a.png", "/tmp/a.png", "C:\\a.png", "https://example.invalid/a.png"],
)
def test_a_picture_comes_from_the_bank_alone(tmp_path, name):
    red_picture(tmp_path, "a.png")
    with pytest.raises(InputError, match=r"one\.toml: statement: .* must be in the bank's folder"):
        drawn(tmp_path, f"![A box]({name})")


def test_a_link_out_of_the_bank_is_refused(tmp_path):
    outside = write(tmp_path, "outside/a.svg", TANK_SVG)
    (tmp_path / "bank").mkdir()
    try:
        (tmp_path / "bank/images").symlink_to(outside.parent, target_is_directory=True)
    except OSError:
        pytest.skip("no links on this system")
    with pytest.raises(InputError, match="outside the bank's folder"):
        drawn(tmp_path, "![A box](images/a.svg)")


def test_nothing_that_runs_is_kept_of_an_svg(tmp_path):
    inside = (
        '<script>run()</script><a x:href="javascript:run()"><rect onclick="run()" width="5"/></a>'
        '<style>@import url("run.css"); rect { fill: url(#g) }</style>'
        '<set attributeName="href" to="run"/><foreignObject><script>run()</script></foreignObject>'
    )
    (image,) = with_svg(tmp_path, inside, 'onload="run()"').pictures["a.svg"].shapes
    assert b"run" not in b64decode(image.data)
    assert b'<rect width="5"' in b64decode(image.data)


@pytest.mark.parametrize(
    "inside",
    [
        '<image href="other.png"/>',
        '<use x:href="https://example.invalid/a.svg#a"/>',
        '<image href="data:image/svg+xml;base64,AAAA"/>',
        '<rect fill="url( other.svg#a)"/>',
        "<style>rect { fill: u\\72l(other.svg) }</style>",
    ],
)
def test_an_svg_that_draws_from_elsewhere_is_refused(tmp_path, inside):
    with pytest.raises(InputError, match=r"a\.svg: it refers to .* outside itself"):
        with_svg(tmp_path, inside)


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"\x89PNG\r\n",
        b"\xff\xd8\xff",
        b"<html/>",
        b"<svg/>",
        b'<!DOCTYPE s [<!ENTITY a "b">]>',
    ],
)
def test_a_damaged_picture_is_named(tmp_path, content):
    write(tmp_path, "bank/a.png", "").write_bytes(content)
    with pytest.raises(InputError, match=r"statement: a\.png: "):
        drawn(tmp_path, "![A box](a.png)")


def test_brackets_in_mathematics_and_code_name_no_figure(tmp_path):
    assert not drawn(tmp_path, "$3![k](z)$ and `![a](b.png)`").pictures


def test_an_image_is_frozen_once_and_belongs_to_the_fingerprint(tmp_path):
    red_picture(tmp_path, "a.png")
    plot = '[plot]\np = { type = "pole-zero", system = "1/(z - a/10)" }'
    path, out = exam_file(tmp_path, problem("![A box](a.png) ![](p)", plot)), tmp_path / "out"
    exam = zgrade.generate(path, variants=3, output=out, pdf=False)
    (data,) = json.loads((out / "exam.json").read_text())["images"].values()
    assert (out / "exam.json").read_text().count(data) == 1
    Image.new("RGB", (200, 100), "blue").save(tmp_path / "bank/a.png")
    assert Exam.load(out) == exam
    with pytest.raises(InputError, match="--force"):
        zgrade.generate(path, variants=3, output=out, pdf=False)
    moodle, canvas = moodle_xml(exam).decode(), zipfile.ZipFile(io.BytesIO(canvas_qti(exam)))
    assert moodle.count('name="figure-2.png"') == moodle.count("@@/figure-2.png") == 3
    assert sum(name.endswith(".png") for name in canvas.namelist()) == 6


@pytest.mark.parametrize("kind", ["step", "impulse", "pole-zero", "root-locus", "bode", "nyquist"])
@pytest.mark.parametrize("system", ["(z + 1)/((z - 1)^2*(z - a/10))", "a/(s^2 + s + 4)"])
def test_every_plot_of_a_drawn_system_reaches_the_terminal(tmp_path, kind, system):
    variant = drawn(tmp_path, "![](p)", f'[plot.p]\ntype = "{kind}"\nsystem = "{system}"')
    assert any(getattr(shape, "pen", "") == "accent" for shape in variant.pictures["p"].shapes)
    lines = to_terminal(variant_document(variant, solution=False)).splitlines()
    assert len(lines) > 25 and max(map(len, lines)) <= 80


@pytest.mark.parametrize(
    ("plot", "message"),
    [
        ('type = "step"\nsystem = "K/(z - a)"', "plot p: K has no value"),
        ('type = "step"\nsystem = "z^2/(z - a)"', "plot p: the system is not causal"),
        ('type = "step"\nsystem = "1/z"\nT = "-1"', "must be a positive number"),
        ('type = "step"\nsistem = "1/z"', "did you mean 'system'"),
        ('type = "loop"\nsystem = "1/z"', "needs `forward`"),
        ('type = "panel"\nof = ["p"]', "not a single plot"),
    ],
)
def test_a_faulty_plot_is_named(tmp_path, plot, message):
    with pytest.raises(InputError, match=message):
        drawn(tmp_path, "![](p)", f"[plot.p]\n{plot}")


def test_responses_agree_with_python_control():
    sampled = read_system("(2*z - 1)/(z^3 - z^2 + 0.5*z)", 0.5)
    oracle = control.tf([2, -1], [1, -1, 0.5, 0], 0.5)
    assert np.allclose(sampled.samples(9, True), control.step_response(oracle, 4).outputs)
    omega, values = sampled._frequency_response(1)
    assert np.allclose(values, oracle(np.exp(0.5j * np.array(omega))))
    times, values = np.array(read_system("(s^2 + 3)/(2*s^2 + s + 4)")._curve(True)).T
    oracle = control.tf([1, 0, 3], [2, 1, 4])
    assert np.allclose(values, control.step_response(oracle, times).outputs)


def bode_readings(figure):
    """The gain and the phase at the same frequencies, by the numbers printed beside them."""
    curves = [
        np.array(x.points) for x in figure.shapes if isinstance(x, Line) and x.pen == "accent"
    ]
    edge = curves[0][0, 0] - 2
    numbers = [x for x in figure.shapes if getattr(x, "small", False) and x.centre[0] < edge]
    ticks = np.array(sorted((x.centre[1], float(x.latex)) for x in numbers))
    lower, upper = np.split(ticks, np.flatnonzero(np.diff(ticks[:, 1]) < 0) + 1)
    for curve, scale in zip(curves, (upper, lower), strict=True):
        yield np.interp(np.interp(np.arange(edge + 2, edge + 112, 0.1), *curve.T), *scale.T)


def test_the_margins_in_the_key_are_those_that_the_bode_plot_shows():
    for seed in range(6):
        variant = zgrade.draw("plots/margins-from-a-bode-plot", seed)
        gain, phase = bode_readings(variant.pictures["response"])
        read = {
            "b": f"{180 + np.interp(0, -gain, phase):.0f}",
            "c": f"{-np.interp(180, -phase, gain):.0f}",
        }
        assert [variant.grade(read)[name].status for name in read] == ["correct"] * 2


@pytest.mark.parametrize(
    ("key", "tolerance", "right", "wrong"),
    [
        ('"2.03"', '"5%"', ["2", "2.13", "x = 39/20"], ["2.14", "-2", "z", "{2, 2}", "none"]),
        ('"0.3"', '"±0.05"', ["0.25", "0.35", "1/3"], ["0.24", "0"]),
        ('"0"', '"+-a/100"', ["0.02", "-0.01"], ["0.1"]),
        ('"0.5"\nunit = "s"', "0.1", ["540 ms"], ["560 ms"]),
        ('"{0.5+0.5*j, 0.5-0.5*j}"\nkind = "set"', '"±0.05"', ["0.54 ± 0.46j"], ["0.5 ± 0.6j"]),
        ('"K > 2.39"\nkind = "interval"', '"±0.1"', ["K > 2.3"], ["K < 2.39", "K > 2", "none"]),
        ('"-175"\nkind = "angle"\nunit = "deg"', '"±10"', ["180", "-170"], ["170"]),
    ],
)
def test_a_parts_own_tolerance_holds_for_any_number(tmp_path, key, tolerance, right, wrong):
    variant = drawn(tmp_path, "", part=f"key = {key}\ntolerance = {tolerance}")
    assert "may be off by" in to_terminal(variant_document(variant, solution=False))
    assert [x for x in right if variant.grade({"a": x})["a"].status != "correct"] == []
    assert [x for x in wrong if variant.grade({"a": x})["a"].score] == []


def test_a_tolerance_is_for_numbers(tmp_path):
    with pytest.raises(InputError, match="part 1: tolerance: it is for numbers"):
        drawn(tmp_path, "", part='key = "a/z"\ntolerance = "5%"')


def test_an_accepted_reading_is_carried_into_a_later_part(tmp_path):
    later = "[[part]]\nask = 'Double it.'\nkey = '2*{x}'\npoints = 1"
    variant = drawn(tmp_path, "", part=f'answer = "x"\nkey = "2.1"\ntolerance = "10%"\n{later}')
    assert variant.grade({"a": "2", "b": "4"})["b"].status == "correct"
    assert variant.grade({"a": "2", "b": "4.4"})["b"].status == "incorrect"
