"""Getting the bytes of an input within the stated limits, and its text in any encoding."""

import codecs
import re
import sys
import unicodedata
import zipfile
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path

from zgrade.errors import InputError

MIB = 2**20
LARGEST_FILE = 64 * MIB
LARGEST_UNPACKED = 256 * MIB
MOST_FILES = 20_000

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_FOREIGN_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Office file",
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x1f\x8b": "a gzip archive",
    b"{\\rtf": "a rich-text document",
}
_LIKELY_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "mac_roman")
_OTHER_CODE_PAGES = ["cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950", "cp850"]
_USUAL_SIGNS = "²³¹·×÷°±½¼¾µ–—‘’“”…€§«»\xa0"


@dataclass(frozen=True, slots=True)
class Source:
    name: str  # what messages call it
    data: bytes
    encoding: str | None = None  # the user's word on a file that is not Unicode

    @property
    def is_zip(self) -> bool:
        return self.data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


@dataclass(frozen=True, slots=True)
class Decoded:
    text: str
    encoding: str
    warnings: tuple[str, ...]


def read_source(path: str | Path | Source, encoding: str | None = None) -> Source:
    """The contents of a file, or of standard input if `path` is "-"."""
    if isinstance(path, Source):  # an upload
        return path
    name = "standard input" if str(path) == "-" else str(path)
    try:
        if str(path) == "-":
            data = sys.stdin.buffer.read(LARGEST_FILE + 1)
        else:
            with Path(path).open("rb") as stream:
                data = stream.read(LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"{name}: cannot read it: {error.strerror or error}") from None
    if len(data) > LARGEST_FILE:
        raise InputError(f"{name}: too large: the limit is {LARGEST_FILE // MIB} MiB")
    return Source(name, data, encoding)


def open_zip(source: Source) -> zipfile.ZipFile:
    """An archive that is within the limits. It is never unpacked onto the disk."""
    name = source.name
    try:
        archive = zipfile.ZipFile(BytesIO(source.data))
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError) as error:
        raise InputError(f"{name}: damaged or cut short ({error}); download it again") from None
    check_archive_size(name, [member.file_size for member in archive.infolist()])
    return archive


def check_archive_size(name: str, sizes: list[int]) -> None:
    if len(sizes) > MOST_FILES:
        raise InputError(f"{name}: too many files: the limit is {MOST_FILES:,}")
    if sum(sizes) > LARGEST_UNPACKED:
        raise InputError(
            f"{name}: too large: its files come to {sum(sizes) // MIB} MiB, "
            f"and the limit is {LARGEST_UNPACKED // MIB} MiB"
        )


def decode(source: Source) -> Decoded:
    """The text, with "\\n" for every line end."""
    for signature, what in _FOREIGN_FORMATS.items():
        if source.data.startswith(signature):
            raise InputError(f"{source.name}: this is {what}; save it as CSV, xlsx or plain text")
    stated = _unicode_encoding(source) or source.encoding or _declared_encoding(source.data)
    encoding = stated or _guess_code_page(source.data)
    try:
        text = source.data.decode(encoding, errors="replace")
    except LookupError:
        raise InputError(f"{source.name}: there is no encoding called {encoding!r}") from None
    text = text.rstrip("\0\x1a").replace("\ufeff", "")
    if text.count("\0") > 1 + len(text) // 1000:
        raise InputError(f"{source.name}: not a text file; save it as CSV, xlsx or plain text")
    text = re.sub(r"\r\r\n|\r\n?", "\n", text.replace("\0", ""))
    return Decoded(text, encoding, _warnings(source.name, text, encoding, guessed=not stated))


def _warnings(name: str, text: str, encoding: str, guessed: bool) -> tuple[str, ...]:
    if guessed:
        mend = 'if names or symbols look wrong, save it as "CSV UTF-8"'
        return (f"{name}: not Unicode, so it was read as {encoding}; {mend}",)
    if "\ufffd" in text:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        return (f"{name}, line {line}: a character is damaged, and was read as \ufffd",)
    return ()


def _unicode_encoding(source: Source) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if source.data.startswith(mark):
            return encoding
    start = source.data[:400]
    if start.count(0) > len(start) // 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    text = source.data.decode(errors="replace")
    damaged = text.count("\ufffd") - source.data.count("\ufffd".encode())
    # A code page seldom makes valid UTF-8 by chance, so much of that means a few stray bytes.
    sound = len(source.data) - len(text)
    return "utf-8" if not damaged or (sound > 2 * damaged and not source.encoding) else None


def _declared_encoding(data: bytes) -> str | None:
    found = re.search(rb"<meta[^>]{0,200}charset=[\"']?(?!utf)([\w-]+)", data[:2000], re.IGNORECASE)
    return found[1].decode() if found else None


def _guess_code_page(data: bytes) -> str:
    """Statistical detectors fail on a few accents among much ASCII, so try the usual ones first."""
    words = re.findall(rb"[A-Za-z\x80-\xff]+", data[:MIB])
    sample = b" ".join([word for word in dict.fromkeys(words) if not word.isascii()][:500])
    for encoding in _LIKELY_CODE_PAGES:
        if all(map(_is_natural, sample.decode(encoding, errors="replace").split(" "))):
            return encoding
    from charset_normalizer import from_bytes

    best = from_bytes(data[:MIB], cp_isolation=[*_LIKELY_CODE_PAGES, *_OTHER_CODE_PAGES]).best()
    return best.encoding if best else "latin-1"


def _is_natural(word: str) -> bool:
    """Whether a word could be a name or a piece of a formula in some language."""
    if any(not (char.isalpha() or char in _USUAL_SIGNS) for char in word):
        return False
    if re.search(r"[^\W\d_²³¹]{2}[³¹][^\W\d_]|[A-Z][a-z]+[³¹]|[a-z][–—…“‘][a-z]{2}", word):
        return False
    for run in re.split(f"[{_USUAL_SIGNS}]", word):
        scripts = {unicodedata.name(char).split()[0] for char in run}
        only_accents = scripts == {"LATIN"} and len(run) > 1 and not re.search("[A-Za-z]", run)
        odd_capital = not run.isupper() and any(c.isupper() and c > "z" for c in run[1:])
        if len(scripts) > 1 or only_accents or odd_capital:
            return False
    return True
