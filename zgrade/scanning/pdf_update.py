"""Changing the pages of a PDF by appending to it, so that its fonts and drawings are never read."""

import io
import re
from collections.abc import Callable
from typing import Any

from pypdf import PageObject, PdfReader, PdfWriter
from pypdf.generic import (
    ArrayObject,
    DecodedStreamObject,
    DictionaryObject,
    IndirectObject,
    NameObject,
    NumberObject,
    PdfObject,
)


class PdfUpdate:
    """What the standard calls an incremental update. pypdf's own parses every object."""

    def __init__(self, pdf: bytes) -> None:
        if not pdf.startswith(b"xref", _start_of_table(pdf)):
            # pdfTeX keeps its table in a stream, which not every reader lets a plain one follow.
            plain = io.BytesIO()
            PdfWriter(clone_from=PdfReader(io.BytesIO(pdf))).write(plain)
            pdf = plain.getvalue()
        self._pdf = pdf
        self._reader = PdfReader(io.BytesIO(pdf), strict=True)  # or it visits every object
        self._size: Any = self._reader.trailer["/Size"]
        self.pages = list(self._reader.pages)
        self._objects: dict[int, PdfObject] = {
            page.indirect_reference.idnum: page for page in self.pages if page.indirect_reference
        }

    def add(self, new: PdfObject) -> IndirectObject:
        self._objects[self._size] = new
        self._size += 1
        return IndirectObject(self._size - 1, 0, self._reader)

    def to_bytes(self) -> bytes:
        """The PDF, with `pages` as they stand."""
        file, table = io.BytesIO(), [b"xref\n0 1\n0000000000 65535 f \n"]
        file.write(self._pdf + b"\n")
        for number, changed in sorted(self._objects.items()):
            table.append(b"%d 1\n%010d 00000 n \n" % (number, file.tell()))
            file.write(b"%d 0 obj\n" % number)
            changed.write_to_stream(file)
            file.write(b"\nendobj\n")
        start = file.tell()
        file.write(b"".join(table) + b"trailer\n")
        trailer = DictionaryObject(self._reader.trailer)
        trailer[NameObject("/Size")] = NumberObject(self._size)
        trailer[NameObject("/Prev")] = NumberObject(_start_of_table(self._pdf))
        trailer.write_to_stream(file)
        file.write(b"\nstartxref\n%d\n%%%%EOF\n" % start)
        return file.getvalue()


def surround(
    page: PageObject, before: str, after: str, add: Callable[[PdfObject], IndirectObject]
) -> None:
    """Put drawing commands around a page's own. `add` makes an object part of the page's file."""

    def stream(commands: str) -> IndirectObject:
        added = DecodedStreamObject()
        added.set_data(commands.encode())
        return add(added.flate_encode(level=1))

    own: Any = page.raw_get("/Contents") if "/Contents" in page else ArrayObject()
    streams = own.get_object() if isinstance(own.get_object(), list) else [own]
    page[NameObject("/Contents")] = ArrayObject(
        [stream(f"{before}\n"), *streams, stream(f"\n{after}")]
    )


def _start_of_table(pdf: bytes) -> int:
    return int(re.findall(rb"startxref\s+(\d+)", pdf[-100:])[-1])
