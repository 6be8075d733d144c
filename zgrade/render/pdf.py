"""Documents as PDF, from either engine, and figures as pictures."""

import io
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from zgrade.errors import InputError
from zgrade.figures.shapes import Figure
from zgrade.render.document import Document
from zgrade.render.glyphs import glyph_warnings, shaping_warnings
from zgrade.render.latex import latex_source
from zgrade.render.tex_engine import run_pdflatex
from zgrade.render.typst_engine import run_typst, unshaped_characters
from zgrade.render.typst_figure import figure_page
from zgrade.render.typst_source import to_typst


@dataclass(frozen=True, slots=True)
class Printed:
    pdf: bytes
    warnings: tuple[str, ...] = ()


def to_pdf(document: Document, engine: str = "typst", templates: Path | None = None) -> Printed:
    """Typeset with the embedded Typst, or with `engine="latex"` by running pdflatex."""
    if engine == "typst":
        source = to_typst(document, templates)
        pdf, lacking = run_typst(source, "pdf", templates)
        unshaped = unshaped_characters(source)
    elif engine == "latex":
        source, lacking = latex_source(document, templates)
        pdf, _ = run_pdflatex(source, templates)
        unshaped = {}
    else:
        raise InputError(f"there is no engine {engine!r}; choose typst or latex")
    return Printed(pdf, glyph_warnings(document, lacking) + shaping_warnings(document, unshaped))


@lru_cache(maxsize=32)  # an author's image is in every variant
def figure_png(figure: Figure) -> bytes:
    """Black on white, at two pixels to each CSS pixel."""
    return run_typst(figure_page(figure), "png")[0]


def combine_for_duplex(pdfs: Iterable[bytes]) -> bytes:
    """One PDF in which every paper starts on a new sheet when printed on both sides."""
    from pypdf import PdfReader, PdfWriter  # slow to import, and only this needs it
    from pypdf.generic import NameObject

    writer = PdfWriter()
    for pdf in pdfs:
        reader = PdfReader(io.BytesIO(pdf))
        for page in reader.pages:
            writer.add_page(page)
        if len(reader.pages) % 2:
            writer.add_blank_page()
        writer.reset_translation(reader)  # or the writer keeps every reader alive
    writer.create_viewer_preferences()[NameObject("/Duplex")] = NameObject("/DuplexFlipLongEdge")
    combined = io.BytesIO()
    writer.write(combined)
    return combined.getvalue()
