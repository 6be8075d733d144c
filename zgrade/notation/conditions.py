"""Ranges of the sample index, such as `k >= 1`, `k = 0, 2, 4, ...` and `k odd`.

A set of samples is an integer whose bit k says that k belongs to it. The two highest bits stand
for all the even and all the odd samples past any that a range may name.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from zgrade.notation import limits
from zgrade.notation.build import MINUS_ONE, TWO, UNIT, call, integer, minus, product, total
from zgrade.notation.tokens import MARKS, Token, Tokens, kinds_of, spelled, whole_number
from zgrade.notation.tree import Name, Negation, Node, Power, Quotient, Sum

_WIDTH = limits.MAX_DELAY + 4
EVERY = (1 << _WIDTH) - 1
_EVEN = EVERY // 3
_PARITIES = {"even": _EVEN, "odd": EVERY ^ _EVEN}
_REVERSED = {"<": ">", ">": "<", "≤": "≥", "≥": "≤"}
_CODES = {
    **{symbol: symbol for symbol in "<>≤≥=≠,…-∈{"},
    "set": "{",
    **{"even": "p", "odd": "p", "is": "i", "all": "a", "and": "&", "for": "f", "→": "≥", "∞": "8"},
}
_DOMAIN = re.compile(r"N|Z|N0|Z\^?\{?\+\}?|Z_\{?(\+|≥0)\}?")
_FORMS = re.compile(
    r"(?P<between>-?n[<≤]k[<≤](?:-?n|8)|-?n[>≥]k[>≥]-?n)"
    r"|(?P<compared>k[<>≤≥≠]-?n)"
    r"|(?P<reversed>-?n[<>≤≥]k)"
    r"|(?P<tested>n=k)"
    r"|(?P<listed>k=n(?:,n)*(?:,?…(?:,?[n8])?)?)"
    r"|(?P<parity>ki?p|pk(?![<>≤≥=])|p)"
    r"|(?P<member>k∈[?{k])"
    r"|(?P<any>k(?![<>≤≥≠=]))"
)
_ENDINGS = frozenset({",", ";", "\n", "and", "&", ".", ":", "filler", "for", "otherwise", "or"})


@dataclass(frozen=True, slots=True)
class Condition:
    samples: int
    index: str  # the name of the variable that it is about
    end: int  # the first token after it


def encoded(tokens: Tokens, variable: str) -> str:
    """One character for each token, so that patterns can describe conditions."""
    indices = {variable} - {"z", "s"} if variable else {"k", "n", "t"}
    return "".join([_code(token, indices) for token in tokens])


def _code(token: Token, indices: set[str]) -> str:
    if isinstance(token.node, Name):
        return "k" if token.node.name in indices else "?"
    if token.kind == "number":
        return "n" if token.text.isdigit() else "?"
    return "≠" if token.text == "~=" else _CODES.get(token.kind, "?")


def condition_at(tokens: Tokens, code: str, at: int, announced: bool) -> Condition | None:
    """The condition that starts at a token. `announced` says that `for` or `if` came before."""
    samples, start, end = EVERY, at, at
    at += code[at : at + 1] == "a"
    while found := _one_condition(tokens, code, at, announced):
        samples, end, announced = samples & found[0], found[1], False
        at = end + (code[end : end + 1] in ("&", ",") and _narrows(code, end + 1))
        if at == end and "p" not in code[end - 1 : end + 1]:
            break
    if end == start:
        return None
    index = tokens[code.index("k", start)].node if "k" in code[start:end] else None
    return Condition(samples, index.name if isinstance(index, Name) else "k", end)


def _narrows(code: str, at: int) -> bool:
    """After `and` or a comma: whether more of the same condition follows, and not a new case."""
    match = _FORMS.match(code, at)
    if match is None or match.lastgroup in ("any", "listed"):
        return False
    return code[at - 1] == "&" or match.lastgroup in ("parity", "member")


def _one_condition(tokens: Tokens, code: str, at: int, announced: bool) -> tuple[int, int] | None:
    match = _FORMS.match(code, at)
    if match is None or (match.lastgroup == "any" and not announced):
        return None
    end = match.end()
    if match.lastgroup == "listed" and "…" not in match.group():
        end = _end_of_list(tokens, at, end)
    if match.lastgroup == "tested" and tokens[at + 1].text != "==":
        return None
    if match.lastgroup == "member":
        return _members(tokens, at + 2)
    if (
        end < len(tokens)
        and tokens[end].kind not in _ENDINGS
        and "p" not in code[end - 1 : end + 1]
    ):
        has_label = tokens[end].kind == "unknown" or kinds_of(tokens[end].items) & MARKS
        if not (announced and tokens[end].spaced and has_label):
            return None
    run, form = tokens[at:end], code[at:end]
    match match.lastgroup:
        case "parity":
            return _PARITIES[run[form.index("p")].kind], end
        case "tested":
            return 1 << sample_number(run[0]), end
        case "listed":
            samples = _listed(run[2:])
            return (samples, end) if samples else None
    return _compared(run, form), end


def _end_of_list(tokens: Tokens, at: int, end: int) -> int:
    """In `1 for k=0, 2 for k=1` the 2 starts the next case."""
    continues = end < len(tokens) and tokens[end].kind not in (",", ";", "\n", "and", ".", ":")
    if not continues and end + 1 < len(tokens) and tokens[end].kind == ",":
        continues = tokens[end + 1].kind in ("for", "otherwise") or tokens[end + 1].text == "k"
    return end - 2 if continues and end - at > 3 else end


def sample_number(token: Token) -> int:
    value = whole_number(token) or 0
    if value > limits.MAX_DELAY:
        raise limits.too_large("This sample number is too large", limits.MAX_DELAY, token.start)
    return value


def _from(first: int) -> int:
    return EVERY >> max(first, 0) << max(first, 0)


def _compared(run: Tokens, form: str) -> int:
    samples, middle = EVERY, form.index("k")
    continuous = run[middle].node == Name("t")
    for match in re.finditer(r"(-?n)([<>≤≥])(?=k)|(?<=k)([<>≤≥≠])(-?n)", form):
        side = 1 if match[1] else 4
        bound = sample_number(run[match.end(side) - 1]) * (-1 if "-" in match[side] else 1)
        relation = _REVERSED[match[2]] if match[1] else match[3]
        if continuous:  # a single instant does not matter
            relation = {">": "≥", "≤": "<"}.get(relation, relation)
        above = _from(bound + (relation in ">≤"))
        if relation == "≠":
            samples &= EVERY ^ above ^ _from(bound + 1)
        else:
            samples &= above if relation in ">≥" else EVERY ^ above
    return samples


def _listed(run: Tokens) -> int:
    """The samples of `0, 1`, `1, 3, 5, ...` or `0, ..., 4`; none if the pattern is not clear."""
    dots = next((i for i, token in enumerate(run) if token.kind == "…"), len(run))
    named, last = (
        [sample_number(t) for t in part if t.kind == "number"] for part in (run[:dots], run[dots:])
    )
    if dots == len(run) or not named:
        return sum({1 << k for k in named})
    steps = {b - a for a, b in pairwise(named)} or {1}
    if steps not in ({1}, {2}):
        return 0
    pattern = EVERY if steps == {1} else _PARITIES["odd" if named[0] % 2 else "even"]
    return pattern & _from(named[0]) & ~(_from(last[0] + 1) if last else 0)


def _members(tokens: Tokens, at: int) -> tuple[int, int] | None:
    if tokens[at].kind in ("{", "set"):
        items = tokens[at].items
        listed = re.fullmatch(r"n(,n)*(,?…(,?n)?)?", encoded(items, "k")) and _listed(items)
        return (listed, at + 1) if listed else None
    end = next((i for i in range(at, len(tokens)) if tokens[i].kind in _ENDINGS), len(tokens))
    domain = spelled(tokens[at:end])
    return (_from("+" in domain), end) if _DOMAIN.fullmatch(domain) else None


def indicator(samples: int, index: str) -> Node | None:
    """A formula that is 1 on the samples and 0 on the others; None if it is 1 on them all."""
    if samples == EVERY:
        return None
    k, terms = Name(index), []
    tail = samples >> (_WIDTH - 2)
    if tail in (1, 2):
        parity = _PARITIES["even" if tail == 1 else "odd"]
        first = (parity & ~samples).bit_length()
        sign = Power(MINUS_ONE, k)
        factors: list[Node] = [Quotient(Sum((UNIT, sign if tail == 1 else Negation(sign))), TWO)]
        terms.append(product(factors + [_step(k, first)] * bool(first)))
        samples &= ~(parity & _from(first))
    for first, end in _runs(samples):
        if end == first + 1 and index != "t":
            terms.append(call("delta", minus(k, integer(first))))
        else:
            terms.append(
                _step(k, first) if end == _WIDTH else minus(_step(k, first), _step(k, end))
            )
    return total(terms)


def _step(k: Node, first: int) -> Node:
    return call("u", minus(k, integer(first)))


def _runs(samples: int) -> Iterator[tuple[int, int]]:
    return (match.span() for match in re.finditer("1+", f"{samples:b}"[::-1]))
