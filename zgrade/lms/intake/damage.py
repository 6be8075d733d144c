"""Undoing what exports and spreadsheets do to an answer, and noticing what cannot be undone."""

import re

from zgrade.grading.scripts import Answer
from zgrade.lms.tables.html_text import BULLET, PICTURE
from zgrade.lms.vendors.download import Download

_MONTH = (
    r"(?:jan|feb|f[eé]v|m[aä]r|mrz|a[pvb]r|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz]|ene)[a-zé]*\.?"
)
_DATE = re.compile(
    rf"\d{{1,2}}[-. /]+{_MONTH}(?:[-. /]+\d{{2,4}})?|{_MONTH}[-. /]+\d{{1,4}}(?:, \d{{4}})?"
    r"|(?:\d{4}([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2(?:19|20)\d\d|\d\d?/\d\d?/\d\d)"
    r"(?:[ T]\d\d?:\d\d.{0,15})?|\d\d?月\d\d?日|4[4-9]\d{3}",
    re.IGNORECASE,
)
_SPREADSHEET_ERROR = re.compile(r"#(NAME\?|VALUE!|REF!|DIV/0!|NUM!|N/A|ERROR!|SPILL!|#+)|Err:\d+")
_FLAT_POWER = re.compile(
    r"(?<![A-Za-z_\\])[zsq]\d|\)\d|[\d)][kn]\b|\be[-−]\d|\d ?[-+−] ?[\d.]*\*?[zq][-−]\d"
)
_RESTYLED = re.compile(r"(?<!\w)_[^_\s][^_]{0,40}_(?!\w)")
# What is left of a condition such as "for k<0" or ", |z|<1", with or without a later "k>=0".
_CUT_CONDITION = re.compile(
    r"(\b[^\W\d_]{2,}\s+|[,;]\s*|\s\(|\s{2})([kn]\s*($|=\s*-?\d|\d)|\|z\|)"
    r"|(\b[^\W\d_]{2,}\s+-?\d*|\b(for|if|when|where)|[,;]\s*[01]?)$|^\|?[A-Za-z]\|?\s*\d*$"
)
_BULLET = "The editor makes a bullet of a line that starts with a minus sign, so one may be lost."
_LINE_ENDS = "This download has spaces where lines ended, so the rows had to be guessed."
CUT_SHORT = "The download may have lost the text after a < sign. The attempt in the LMS has it."


def restore(text: str, download: Download, wants_range: bool = False) -> Answer:
    """The answer in one part's text, with a doubt if the way here may have changed it."""
    text = re.sub(r"^'(?=[^']*$)", "", text.strip())
    if PICTURE in text:
        return Answer(text, "It has a picture or an equation that cannot be read.", usable=False)
    if re.match(rf"\*\s|{BULLET}", text):
        return Answer(text, _BULLET, usable=False)  # without its sign it may even be right
    doubt = (
        _spreadsheet_damage(text)
        or _cut_damage(text, download, wants_range)
        or _editor_damage(text, download)
    )
    if download.strips_tags and "   " in text and not re.search(r";|\] *,|\\\\", text):
        joined = re.sub(r"(?<=[\w)\]]) {3,}(?=-?[\w(\[.])", "\n", text)
        if joined != text:
            text, doubt = joined, doubt or _LINE_ENDS
    return Answer(text, doubt)


def _spreadsheet_damage(text: str) -> str:
    if len(text) < 40 and _DATE.fullmatch(text):
        return f"A spreadsheet seems to have turned a fraction such as 1/2 into the date {text}."
    if _SPREADSHEET_ERROR.fullmatch(text):
        return f"A spreadsheet took the answer for a formula, and left {text} in its place."
    return ""


def _cut_damage(text: str, download: Download, wants_range: bool) -> str:
    """Stripping tags deletes from a < up to the next > or the end, unless a space follows it."""
    if (
        not text
        or not (download.strips_tags or download.cuts_plain_boxes)
        or re.search(r"<\S", text)
    ):
        return ""
    return CUT_SHORT if wants_range or _CUT_CONDITION.search(text[-2000:]) else ""


def _editor_damage(text: str, download: Download) -> str:
    if f"\n{BULLET}" in text or (
        download.flattens_superscripts and re.search(r"(\n|\s\s)\*\s", text)
    ):
        return _BULLET
    if not download.flattens_superscripts:
        return ""
    if _FLAT_POWER.search(text) and not re.search(r"[\^²³⁻ᵏ]|\*\*", text):
        return "This download drops superscripts, so a power such as z² may have become z2."
    if _RESTYLED.search(text):
        return "This download rewrites italic text as _text_, which may have changed the answer."
    return ""
