"""Labels such as `x[k] =` or `Answer:`, and chains such as `a = b = c`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from zgrade.errors import InputError
from zgrade.notation.cursor import Choices, checked_size
from zgrade.notation.errors import ReadError
from zgrade.notation.messages import SEVERAL
from zgrade.notation.numeric import evaluate_number
from zgrade.notation.tokens import GROUPS, WORDS, Token, Tokens, kinds_of, spelled, split, trimmed
from zgrade.notation.tree import Name, Node
from zgrade.notation.walk import names_in

if TYPE_CHECKING:
    from zgrade.notation.grammar import Parser

EQUALS = frozenset({"=", "≈", "→", "is"})
_PROSE = WORDS | {"filler", "noun", "of", "at", "zero", "∠", "multiplicity", "number", "(", "["}
_BREAKS = frozenset({",", ";", "or", "and", "\n", "<", ">", "≤", "≥", "≠"})
_MOST_MEMBERS = 12
_SLACK = 0.2  # members of a chain may differ this much through rounding


@dataclass(frozen=True, slots=True)
class Labelled:
    labels: list[list[Token]]  # all that comes before the last equals sign
    value: list[Token]
    sign: Token  # that last sign, or else the first token


def without_lead_in(tokens: Tokens) -> list[Token]:
    """Without `So,` or `Final answer:` in front."""
    tokens = trimmed(tokens, ("filler", ",", "\n"))
    for i, token in enumerate(tokens[:12]):
        if token.kind == ":" and tokens[0].kind != "number" and tokens[i + 1 :]:
            return trimmed(tokens[i + 1 :], ("filler", "\n"))
        if token.kind not in _PROSE and token.kind != "is":
            break
    return tokens


def labelled(tokens: Tokens, near: Token) -> Labelled:
    """Split at the equals signs. Only one value can come out, however many are offered."""
    tokens = without_lead_in(tokens)
    signs = [token for token in tokens if token.kind in EQUALS]
    if not signs:
        return Labelled([], tokens, tokens[0] if tokens else near)
    if len(signs) > _MOST_MEMBERS:
        raise ReadError(SEVERAL, signs[_MOST_MEMBERS].start)
    *labels, value = (trimmed(run, ("\n", "filler", "&")) for run in split(tokens, EQUALS))
    for label in labels:
        for i, token in enumerate(label):
            between_digits = (
                label[i - 1].kind == "number"
                and i + 1 < len(label)
                and label[i + 1].kind == "number"
                and not label[i + 1].spaced
            )
            if token.kind in _BREAKS and not (token.kind == "," and between_digits):
                raise ReadError(SEVERAL, token.start)
    return Labelled([label for label in labels if label], value, signs[-1])


def is_symbol(tokens: Tokens) -> bool:
    """Whether a member of a chain names a quantity, as z1, Φ[k] and X(z)/z do."""
    first = tokens[0]
    if first.kind == "function" and first.meaning not in ("u", "delta", "binomial", "same"):
        return False
    if first.kind in GROUPS or first.kind in ("number", "frac", "vulgar", "-"):
        return False
    rest = [token for token in tokens[1:] if not token.joined]
    return not rest or rest[0].kind in ("(", "[", "_", ",") or "unknown" in kinds_of(tokens)


def final_value(parser: Parser, chain: Labelled, wants_matrix: bool) -> Node:
    """The last member; but of `1/3 ≈ 0.33` the exact one, and of `z^2 - 1 = 0` the polynomial."""
    value = parser.formula(chain.value, chain.sign, wants_matrix)
    for label in chain.labels:
        _refuse_shifted(parser, label)
    working = [label for label in chain.labels if not is_symbol(label)]
    if not working or wants_matrix:
        return value
    members = [(tokens, node) for tokens in working if (node := _member(parser, tokens))]
    if len(members) == 1 and spelled(chain.value) == "0" and "z" in names_in(members[0][1]):
        return parser.formula(members[0][0], chain.sign)
    agreements = [_agree(node, checked_size(value)) for _, node in members]
    if False in agreements:
        problem = "The two sides of this sign are not equal. Give only your final answer."
        raise ReadError(problem, chain.sign.start)
    if chain.sign.kind == "≈" and agreements[-1:] == [True] and members[-1][0] is chain.labels[-1]:
        return members[-1][1]
    return value


def _refuse_shifted(parser: Parser, label: Tokens) -> None:
    """Dropping the label of x[k+1] = 2^k would change the sequence."""
    if (
        parser.vocabulary.variable != "k"
        or label[0].kind not in WORDS
        or label[-1].kind not in GROUPS
    ):
        return
    index = label[-1].items
    is_sample = all(token.joined or token.kind == "_" for token in label[1:-1])
    if is_sample and label[0].meaning not in ("u", "delta") and label[0].node != Name("k"):
        if len(index) == 3 and index[0].node == Name("k") and index[1].kind in ("+", "-"):
            raise ReadError(f"Give the value at k, not {spelled(label)[:30]}.", label[0].start)


def _member(parser: Parser, tokens: Tokens) -> Node | None:
    """An earlier member of a chain as a formula in the problem's names, if it is one."""
    trial = type(parser)(parser.vocabulary, Choices())
    try:
        node = checked_size(trial.formula(tokens, tokens[0]))
    except ReadError:
        return None
    known = names_in(node) <= set(parser.vocabulary.names.values())
    return node if known and not trial.choices.met else None


def _agree(first: Node, last: Node) -> bool | None:
    """Whether the two are roughly equal at some trial point; None if that cannot be told."""
    names = sorted(names_in(first) | names_in(last))
    for start in (3, 4):
        point = {
            name: start if name in ("k", "z") else 0.2 * start + i / 7
            for i, name in enumerate(names)
        }
        try:
            a, b = evaluate_number(first, point), evaluate_number(last, point)
            size, gap = max(abs(a), abs(b)), abs(a - b)
            in_degrees = abs(a * 57.29578 - b) <= _SLACK * abs(b)
        except (ArithmeticError, InputError):
            return None
        if gap <= _SLACK * size + 1e-12:
            return True
        if in_degrees:
            return None
    return False
