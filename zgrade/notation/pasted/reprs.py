"""How Python shows the objects of NumPy, SciPy, SymPy and python-control."""

import re
from collections.abc import Iterator

from zgrade.notation.context import Context
from zgrade.notation.source import Edit, Source

Span = tuple[int, int]

_MODELS = {"TransferFunction": "tf", "ZerosPolesGain": "zpk", "StateSpace": "ss"}
_CALL = re.compile(
    r"\b(?:(?:ct|ctl|ctrl|co|control|signal|np|numpy|sp|sympy)\.)?"
    rf"(?:(?P<model>{'|'.join(_MODELS)}|tf|zpk|ss|d?lti)(?:Discrete|Continuous)?"
    r"|(?P<name>Eq|Poly|poly1d|FiniteSet|(?:float|int|complex)(?:32|64|128)))\("
)
_STRUCTURE = re.compile(r"[(\[{}\]),]")
_OPTION = re.compile(r"\s*(?:\w+ ?[=:]|True|None|$)")
_ARRAY = re.compile(r"\s*(?:np\.)?array\((\[[^()]*\])(?:,\s*dtype=\w+)?\)\s*")
_SOLUTION = re.compile(r"\{([A-Za-z]\w{0,9}): ([^{}:,]+)\}")
_MOST_CALLS = 300


def without_constructors(source: Source, context: Context) -> Source:
    """`np.float64(0.5)` as `(0.5)`, `Eq(a, b)` as `a = b`, `TransferFunction(...)` as `tf(...)`."""
    calls = list(_CALL.finditer(source.text))[:_MOST_CALLS]
    if source.text.count("(") > source.text.count(")"):
        return source  # the reader will point at the open bracket
    edits = [edit for call in calls for edit in _edits(call, context)]
    if context.expect == "set":  # solve(..., dict=True)
        solutions = list(_SOLUTION.finditer(source.text))
        edits += [(*m.span(), m[2]) for m in solutions if m.string.lstrip().startswith("[")]
    return source.edited(sorted(edits))


def _edits(call: re.Match[str], context: Context) -> Iterator[Edit]:
    text, name = call.string, call["name"]
    spans = _arguments(text, call.end())
    values = [span for span in spans if not _OPTION.match(text, *span)]
    if not values:
        return
    end = spans[-1][1]
    if call["model"]:
        model = _MODELS.get(call["model"], call["model"])
        if model.endswith("lti"):
            model = {2: "tf", 3: "zpk"}.get(len(values), "ss")
        yield call.start(), call.end(), f"{model}("
        kept = values[:4] if model == "ss" else values  # the fifth is the period
        for array in filter(None, (_ARRAY.fullmatch(text, *span) for span in kept)):
            yield from ((array.start(), array.start(1), " "), (array.end(1), array.end(), ""))
        yield kept[-1][1], end, ""
    elif name == "Eq":
        if len(values) == 2 and not (text[: call.start()] + text[end + 1 :]).strip():
            yield from ((*call.span(), ""), (values[0][1], values[1][0], "="), (end, end + 1, ""))
    elif name == "poly1d":
        if len(values) == 1:
            yield from ((*call.span(), "tf("), (values[0][1], end, ", 1"))
    elif name == "Poly":
        if not text[slice(*values[0])].lstrip().startswith("["):
            yield from ((*call.span(), "("), (values[0][1], end, ""))
    elif name == "FiniteSet":
        yield from ((*call.span(), "{"), (end, end + 1, "}"))
    else:
        yield *call.span(), "("


def _arguments(text: str, start: int) -> list[Span]:
    """Where they are, in a call whose bracket opens before `start`. None if it never closes."""
    spans, depth = [], 0
    for mark in _STRUCTURE.finditer(text, start):
        if not depth and mark[0] in ",)":
            spans.append((start, mark.start()))
            start = mark.end()
            if mark[0] == ")":
                return spans
        elif mark[0] != ",":
            depth += 1 if mark[0] in "([{" else -1
    return []
