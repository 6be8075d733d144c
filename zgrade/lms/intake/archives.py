"""A folder or a zip of answer files. A zip is read in memory, so it writes nothing anywhere."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePosixPath

from zgrade.errors import InputError
from zgrade.lms.students.people import Identity
from zgrade.lms.tables.headers import ROLES, header_key
from zgrade.lms.tables.html_text import html_to_text, looks_like_html
from zgrade.lms.tables.sources import (
    LARGEST_FILE,
    MIB,
    Source,
    check_archive_size,
    decode,
    open_zip,
    read_source,
)
from zgrade.lms.vendors import canvas, moodle
from zgrade.lms.vendors.download import Attempt, Entry, Question

ANSWER_FILE = Question("answer file")
LARGEST_ANSWER_FILE = MIB
_CLUTTER = re.compile(r"(^|/)(\.[^./]|__MACOSX/|~\$|Thumbs\.db$|desktop\.ini$)")


def folder_members(folder: Path, encoding: str | None) -> Iterator[tuple[str, Source]]:
    """(path inside the folder, contents) of each file."""
    files: dict[str, Path] = {}
    for path in folder.rglob("*"):
        inside = path.relative_to(folder).as_posix()
        if path.is_file() and not _CLUTTER.search(inside):
            files[inside] = path
    check_archive_size(str(folder), [path.stat().st_size for path in files.values()])
    for inside in sorted(files):
        yield inside.encode(errors="replace").decode(), read_source(files[inside], encoding)


def zip_members(source: Source) -> Iterator[tuple[str, Source]]:
    """(path inside the zip, contents) of each file."""
    with open_zip(source) as archive:
        for member in sorted(archive.infolist(), key=lambda member: member.filename):
            inside = _member_name(member)
            if member.is_dir() or _CLUTTER.search(inside):
                continue
            name = f"{source.name}/{inside}"
            if member.file_size > LARGEST_FILE:
                raise InputError(f"{name}: too large: the limit is {LARGEST_FILE // MIB} MiB")
            try:
                with archive.open(member) as stream:
                    data = stream.read(member.file_size + 1)  # bounded, even if the size is a lie
            except (zipfile.BadZipFile, zlib.error, RuntimeError, OSError, EOFError) as error:
                raise InputError(f"{name}: cannot unpack it ({error})") from None
            yield inside, Source(name, data, source.encoding)


def _member_name(member: zipfile.ZipInfo) -> str:
    name = member.filename.replace("\\", "/")
    if not member.flag_bits & 0x800:  # many archivers write UTF-8 without saying so
        with suppress(UnicodeError):
            return name.encode("cp437").decode()
    return name


def lms_owner(path: str) -> Identity | None:
    return moodle.submission_owner(path) or canvas.submission_owner(path)


def read_answer_file(path: str, source: Source) -> Attempt:
    """One student's file. If it is not text, its answers are left to the instructor."""
    who = replace(lms_owner(path) or Identity(), file=path)
    try:
        text = _text(source)
    except InputError:
        name = PurePosixPath(path).name
        damage = f"{name} is not a text file of at most 1 MiB. Open it and mark it by hand."
        entry = Entry(ANSWER_FILE, f"[{name}, {zlib.crc32(source.data):08x}]", damage=damage)
        return Attempt(who, source.name, (entry,), extent="file")
    stated, text = _take_heading(text)
    # The LMS knows who handed a file in, whatever the file says.
    who = replace(who, code=stated.code) if lms_owner(path) else replace(stated, file=path)
    if part := re.fullmatch(r"(?:.*/)(\d+[a-z])\.\w+", path):
        text = f"{part[1]}) {text}"
    return Attempt(who, source.name, (Entry(ANSWER_FILE, text),), extent="file")


def _text(source: Source) -> str:
    if len(source.data) > LARGEST_ANSWER_FILE or source.is_zip:
        raise InputError(f"{source.name}: not an answer file")
    text = decode(source).text
    if not looks_like_html(text):
        return text
    # Canvas puts the assignment's title and the student's name above the answer.
    return html_to_text(re.sub(r"(?is)<h1\b.{0,500}?</h1>(?=\s*<div)", "", text, count=1))


def _take_heading(text: str) -> tuple[Identity, str]:
    """Lines such as "Student: 1042" or "Code: ..." at the top, and the text below them."""
    roles = {key: role for role in ("id", "email", "name", "code") for key in ROLES[role]}
    stated: dict[str, str] = {}
    lines = text.splitlines()
    for number, line in enumerate(lines[:10]):
        field, colon, value = line.partition(":")
        role = {**roles, "student": "id"}.get(header_key(field))
        if colon and role:
            stated[role], lines[number] = value.strip(), ""
    return Identity(**stated, also=()), "\n".join(lines).strip()
