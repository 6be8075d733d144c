"""The words round an answer that give a reason for it, and leave its value alone."""

import re

from zgrade.equivalence.expected import Expected
from zgrade.notation.source import Source
from zgrade.notation.tree import Number
from zgrade.notation.units import unit_named

_LONGEST = 160  # characters of a reason
_BECAUSE = (
    r"(?:because|since|due to|as (?:the|it|all|both|there)|(?:by|from|using|via) "
    r"(?:the|[fi]vt|inspection|recursion|mason\S*|jury\S*|long division|partial fractions))\b.*"
)
_CIRCLE = r"(?:inside|outside|within|on)(?: of)? (?:the )?unit (?:circle|dis[ck])"
_COMMENT = (
    rf"(?:so |hence )?(?:both |all )?(?:are )?(?:(?:un|marginally )?stable|{_CIRCLE})"
    r"|full rank|rank[ -]deficient|(?:for )?(?:large [knt]|[knt] large)|(?:in )?steady[ -]state"
    r"|(?:so that|so|then) (?:the )?(?:det|rank)[^(),;]+|[^(),;]+ cancel(?:s|l?ed)?(?: out)?"
)
_REASON = re.compile(
    rf"(?<=\S)(?:[,;]? \(?{_BECAUSE}|(?: \(|[,;] )(?:{_COMMENT})\)?\.?) *$", re.IGNORECASE
)
_LAG = re.compile(r"(?:[^=]+= ?)?- ?[\d.]+[^-+()]*?( \((?:a |phase )?lag(?:ging)?\)) *")
_PROSE = re.compile(r"(?<=\S) \((?=.*\b(?:the|is|are)\b)[a-z]+(?:[ '-][a-z]+){2,}\)\.? *$", re.I)
_HEDGE = re.compile(
    r"\b(?:or|if|unless|but|else|otherwise|maybe|perhaps|probably|possibly|might|think|guess"
    r"|actually|instead|also|answer|wrong)\b|\?",
    re.IGNORECASE,
)
# With one of these, a remark may be a part of the value.
_ARITHMETIC = re.compile(
    r"\b(?:and|not|in|per|plus|minus|times|over|half|twice|negative|opposite|sign|root|power"
    r"|(?:add|subtract|multipl|divid|squar|cub|doubl|inver|recipro|transpos|conjugat|scal|delay"
    r"|shift|revers|swap|flip|hundred|thousand|million)\w*|rest|others?)\b",
    re.IGNORECASE,
)
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")
_CARDINALS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
_ORDER = re.compile(
    rf" *(?:(?:it is|it's|the system is) )?(?:of |a )?(?:(?P<word>{'|'.join(_ORDINALS)})[ -]order"
    r"|(?P<figure>\d)(?:st|nd|rd|th)[ -]order|order (?P<after>\d))(?: system)?\.? *",
    re.IGNORECASE,
)
_COUNT = re.compile(
    r"(?:(?:it is |a )?(?:type|rank|degree)[ -]?)?"
    rf"(?P<number>\d{{1,3}}|none|no|{'|'.join(_CARDINALS)})"
    r"(?: (?:system|(?:root|pole|state|integrator|step|bit)s?))?"
)
_SIGN_TEST = re.compile(r"[^<>≤≥]*\d\)?( ?[<>] ?0\.?) *")  # as in P(1) = 0.7 > 0
_POLYNOMIAL_S = re.compile(r"(?<=\S) ?= ?S\([zq]\) *$")  # a label, and not SymPy's S(...)
_BETWEEN_COMPLEX = re.compile(r"(?<=\d[ij]) +(?=-?[\d.]+ ?[-+] ?[\d.]+[ij]\b)")  # a pasted row


def without_reason(source: Source, expected: Expected) -> Source:
    """`2` of `2, since the degrees are equal`, and `3` of `third order`. A hedge stays."""
    text = source.text
    if isinstance(expected.tree, Number) and (figure := _in_figures(text, expected.key.subject)):
        return source.edited([(0, len(text), figure)])
    if expected.key.kind == "expression" and (sign := _SIGN_TEST.fullmatch(text)):
        return source.part(0, sign.start(1))
    if label := _POLYNOMIAL_S.search(text):
        return source.part(0, label.start())
    if expected.context.expect == "set" and "," not in text:
        source = source.rewritten(_BETWEEN_COMPLEX, ", ")
        text = source.text
    if lag := _LAG.fullmatch(text):  # only beside a minus sign does it add nothing
        return source.part(0, lag.start(1))
    start = max(len(text) - _LONGEST, 0)
    found = _REASON.search(text, start)
    # After a set or a sequence, words may say how often a value occurs, or from when.
    if not found and expected.context.expect != "set" and expected.context.variable != "k":
        found = _PROSE.search(text, start)
        if found and _may_change_value(found[0]):
            return source
    return source.part(0, found.start()) if found and not _HEDGE.search(found[0]) else source


def _in_figures(text: str, counted: str) -> str:
    """`counted` is what the question asks the number of, if it does."""
    if order := _ORDER.fullmatch(text):
        return order["figure"] or order["after"] or str(_ORDINALS.index(order["word"].lower()) + 1)
    found = _COUNT.fullmatch(text.strip(" .").lower())
    word = found["number"] if found else ""
    if word in ("no", "none"):
        return "0" if counted else ""
    return str(_CARDINALS.index(word)) if word in _CARDINALS else word


def _may_change_value(remark: str) -> bool:
    words = re.findall(r"[A-Za-z]{2,}", remark)
    return bool(_ARITHMETIC.search(remark)) or any(map(unit_named, words))
