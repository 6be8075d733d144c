"""Undoing what exports and spreadsheets do to an answer, and noticing what cannot be undone."""

import re

from zgrade.grading.scripts import Answer
from zgrade.lms.tables.html_text import PICTURE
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
_CUT_AT_LESS_THAN = re.compile(r"(\b(for|if|when|where)|[,;]) *[kn]?$|\b(for|if) +([kn]\d|\d$)")


def restore(text: str, download: Download) -> Answer:
    """The answer in one part's text, with a doubt if the way here may have changed it."""
    text = re.sub(r"^'(?=[^']*$)", "", text.strip())
    if PICTURE in text:
        return Answer(text, "It has a picture or an equation that cannot be read.", usable=False)
    doubt = _spreadsheet_damage(text) or _export_damage(text, download)
    if download.strips_tags and "   " in text and not re.search(r";|\] *,|\\\\", text):
        joined = re.sub(r"(?<=[\w)\]]) {3,}(?=-?[\w(\[.])", "\n", text)
        if joined != text:
            text, doubt = joined, doubt or _LINE_ENDS
    return Answer(text, doubt)


_LINE_ENDS = "This download has spaces where lines ended, so the rows had to be guessed."
CUT_SHORT = "Moodle may have deleted the text after a < sign. Its HTML download keeps it."


def _spreadsheet_damage(text: str) -> str:
    if len(text) < 40 and _DATE.fullmatch(text):
        return f"A spreadsheet seems to have turned a fraction such as 1/2 into the date {text}."
    if _SPREADSHEET_ERROR.fullmatch(text):
        return f"A spreadsheet took the answer for a formula, and left {text} in its place."
    return ""


def _export_damage(text: str, download: Download) -> str:
    if download.strips_tags and _CUT_AT_LESS_THAN.search(text[-200:]):
        return CUT_SHORT
    if not download.flattens_superscripts:
        return ""
    if _FLAT_POWER.search(text) and not re.search(r"[\^²³⁻ᵏ]|\*\*", text):
        return "This download drops superscripts, so a power such as z² may have become z2."
    if _RESTYLED.search(text):
        return "This download rewrites italic text as _text_, which may have changed the answer."
    return ""
