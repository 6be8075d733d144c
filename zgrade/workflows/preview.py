"""One document, written to a file in the format that its name asks for."""

from pathlib import Path

from zgrade.errors import InputError
from zgrade.files import write_atomically
from zgrade.render.document import Document


def save_document(document: Document, path: Path, engine: str = "typst") -> tuple[str, ...]:
    """Returns the warnings."""
    suffix = path.suffix.lower()
    if suffix == ".pdf":
        from zgrade.render.pdf import to_pdf

        printed = to_pdf(document, engine)
        write_atomically(path, printed.pdf)
        return printed.warnings
    if suffix == ".tex":
        from zgrade.render.latex import to_latex

        write_atomically(path, to_latex(document))
    elif suffix == ".html":
        from zgrade.render.html import to_html

        write_atomically(path, to_html(document))
    else:
        raise InputError(f"{path}: the name must end in .pdf, .tex or .html")
    return ()
