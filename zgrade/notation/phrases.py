"""Answers in words: "does not exist", "no zeros", and a region of convergence."""

import re

from zgrade.notation.source import BREAK, CLOSE, OPEN_BARS, OPEN_SET, Source

_INFINITE = r"(?:goes to |tends to |→ ?|-> ?)?[-+±]? ?(?:∞|inf|infty|infinity|infinite|oo)"
_ABSENT = (
    r"none|dne|d\.n\.e|nan|undefined|not defined|non-?existent|unbounded|unstable|divergent"
    r"|(?:does ?not|doesn'?t|do not|don'?t|not) ?(?:exists?|converge|apply|settle)"
    rf"|diverges?(?: to {_INFINITE})?|oscillates|blows up|grows without bound|∄|nexists|{_INFINITE}"
    r"|no (?:final value|limit|steady[- ]state(?: value)?|finite (?:final )?(?:value|limit))"
    r"(?: exists)?"
)
_EMPTY = (
    rf"none|∅|[{{{OPEN_SET}(\[] ?[}}{CLOSE})\]]|(?:the )?empty(?: set)?|emptyset|set\(\)"
    r"|(?:has )?no (?:finite )?(?:zeros?|zeroes|poles?|roots?)|dne|(?:do not|don'?t) exist"
)
_SUBJECT = (
    r"(?:[^=:,;]{1,40}[=:] ?|(?:there (?:is|are)|it(?: is|'s)?|x ?[(\[][^ ]{1,8}[)\]](?: is)?"
    r"|(?:the )?(?:final value(?: theorem)?|fvt|limit|sequence|system|value|answer)(?: is)?) "
    r"|x ?[(\[][kn][)\]] ?(?=→|->))?"
)
# A reason may follow, but not a second answer.
_REASON = (
    r"(?:(?: ?[,;:(-] ?| (?=because|since|as |due to))(?!.*\b(?:or|maybe|otherwise|else|but)\b)"
    r"(?:[a-z]{2,}[ )]|[a-z]{4,}|\|).*)?"
)
_NOTHING = re.compile(rf"{_SUBJECT}(?:{_ABSENT}){_REASON}")
_NO_ITEMS = re.compile(rf"{_SUBJECT}(?:{_EMPTY}){_REASON}")
_UNSEEN = str.maketrans("", "", BREAK + '$"')
_LONGEST = 200
_BAR = f"[|{OPEN_BARS}{CLOSE}]"
_REGION = re.compile(
    rf"[,;(\s{BREAK}](?:(?:for|with|and|if|ROC|roc|RoC)[:=\s{BREAK}]{{1,4}}){{0,2}}"
    rf"(?:{_BAR} ?[zZ] ?{_BAR}|abs\(z\)) ?[>≥][^,;=<>]{{1,40}}$"
)


def _says(pattern: re.Pattern[str], text: str) -> bool:
    if len(text) > _LONGEST:
        return False
    return bool(pattern.fullmatch(" ".join(text.translate(_UNSEEN).lower().split()).rstrip(".!;")))


def says_nothing_exists(text: str) -> bool:
    return _says(_NOTHING, text)


def says_no_items(text: str) -> bool:
    return _says(_NO_ITEMS, text)


def without_region(source: Source) -> Source:
    """A causal signal's region of convergence, as in `, |z| > 0.5`, adds nothing."""
    match = _REGION.search(source.text, max(len(source.text) - 80, 0))
    return source.edited([(*match.span(), "")]) if match else source
