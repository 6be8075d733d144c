"""Documents as PDF, from either engine, and figures as pictures."""

import io
from collections.abc import Iterable
from contextlib import closing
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

# PDFium cannot set a preference for the printer, but can copy one from another file.
_DUPLEX_PDF = b"""%PDF-1.7
1 0 obj <</Type/Catalog/Pages 2 0 R/ViewerPreferences<</Duplex/DuplexFlipLongEdge>>>> endobj
2 0 obj <</Type/Pages/Count 1/Kids[3 0 R]>> endobj
3 0 obj <</Type/Page/Parent 2 0 R>> endobj
trailer <</Root 1 0 R>>
"""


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


def combine_for_duplex(papers: Iterable[Path]) -> bytes:
    """One PDF in which every paper starts on a new sheet when printed on both sides."""
    import pypdfium2 as pdfium  # slow to import, and only this needs it

    from zgrade.scanning.scan_files import PDFIUM_LOCK

    written = io.BytesIO()
    with PDFIUM_LOCK, closing(pdfium.PdfDocument.new()) as combined:
        for path in papers:
            try:
                with closing(pdfium.PdfDocument(path.read_bytes())) as paper:
                    combined.import_pages(paper)
            except pdfium.PdfiumError:
                raise InputError(
                    f"{path}: not a readable PDF; delete it to have it made again"
                ) from None
            if len(combined) % 2:
                combined.new_page(*combined.get_page_size(len(combined) - 1)).close()
        with closing(pdfium.PdfDocument(_DUPLEX_PDF)) as duplex:
            pdfium.raw.FPDF_CopyViewerPreferences(combined, duplex)
        combined.save(written)
    return written.getvalue()
