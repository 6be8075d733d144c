import re
import subprocess

import pytest

from zgrade.figures.labels import label_size

LABELS = [
    *(
        "G_{1}",
        "-H_{2}",
        "x_{10}[k]",
        "z^{-1}",
        "-0.125",
        "W",
        "R(s)",
        r"\omega",
        "b_{0} - a_{0} b_{2}",
    ),
    *(r"\frac{1}{2}", r"-\frac{13}{40}", r"\dfrac{K z}{z - 1}", r"\dfrac{1 - e^{-s T}}{s}"),
    *(r"\dfrac{0.5}{s \left(s + 1\right)^{2}}", r"\text{speed error}", r"2 \times 10^{27}"),
    *(r"\sqrt{2}", r"\mathrm{Re}\,z", r"2 \cos\left(a\right)", "a_{1}^{2}"),
]


def test_estimates_are_close_to_what_tex_sets(require, tmp_path):
    boxes = "".join(
        rf"\setbox0\hbox{{{size}${latex}$}}\typeout{{box \the\wd0 \the\ht0 \the\dp0}}"
        for size in ("", r"\footnotesize")
        for latex in LABELS
    )
    source = (
        rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{boxes}\end{{document}}"
    )
    (tmp_path / "boxes.tex").write_text(source, encoding="utf-8")
    command = [require("pdflatex"), "-interaction=nonstopmode", "boxes.tex"]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    measured = re.findall(r"box ([\d.]+)pt([\d.]+)pt([\d.]+)pt", log)
    cases = [(latex, small) for small in (False, True) for latex in LABELS]
    for case, points in zip(cases, measured, strict=True):
        width, above, below = (float(value) * 25.4 / 72.27 for value in points)
        estimate = label_size(*case)
        assert width - 0.3 <= estimate[0] <= 1.2 * width + 0.5, case
        assert above + below - 0.4 <= estimate[1] <= above + below + 1.3, case


@pytest.mark.parametrize("latex", ["}", "{", "^", r"\frac", r"\text", "\\", r"\unknown{a}", "水"])
def test_broken_latex_still_gets_a_size(latex):
    width, height = label_size(f"x{latex}")
    assert 1 < width < 12 and 1 < height < 8
