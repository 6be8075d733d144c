"""Looking at a PDF the way a reader would: its words and its ink."""

import io
import re
import subprocess

import numpy as np
from pypdf import PdfReader

from zgrade.render.latex import to_latex
from zgrade.render.pdf import to_pdf
from zgrade.render.tex_engine import run_pdflatex

_DOTS_PER_MM = 2
_TOLERANCE = 1.5  # millimetres


def page_texts(pdf):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(pdf)).pages]


def printed_cleanly(document, engine):
    """The PDF, after checking that the engine had nothing to complain of."""
    if engine == "typst":
        printed = to_pdf(document)
        assert printed.warnings == ()
        return printed.pdf
    source = to_latex(document)
    pdf, log = run_pdflatex(source)
    assert "[U+" not in source
    complaints = re.findall(r"Overfull.*|Missing character.*|.*Rerun.*", log)
    assert not complaints, complaints
    return pdf


def pages_with_ink_in_margins(pdf, pdftoppm):
    """The text is 160 mm wide, 22 mm from the top, and ends above the footer."""
    command = [pdftoppm, "-gray", "-r", str(25.4 * _DOTS_PER_MM), "-"]
    stream = io.BytesIO(subprocess.run(command, input=pdf, capture_output=True, check=True).stdout)
    faulty, number = [], 0
    while stream.readline():
        number += 1
        width, height = map(int, stream.readline().split())
        stream.readline()
        ink = np.frombuffer(stream.read(width * height), np.uint8).reshape(height, width) < 200
        side = int((width - (160 + 2 * _TOLERANCE) * _DOTS_PER_MM) / 2)
        top, above_footer, bottom = (int(mm * _DOTS_PER_MM) for mm in (20, 23, 11))
        strips = (
            ink[:, :side],
            ink[:, -side:],
            ink[:top],
            ink[-above_footer : -above_footer + 3],
            ink[-bottom:],
        )
        if any(strip.any() for strip in strips):
            faulty.append(number)
    assert number > 0
    return faulty
