"""Numbers and names, some of which can be read in more than one way."""

import re

from zgrade.notation import matrices
from zgrade.notation.build import E, integer
from zgrade.notation.cursor import Cursor
from zgrade.notation.tokens import Token, whole_number
from zgrade.notation.tokens import number as literal
from zgrade.notation.tree import Constant, Name, Node, Power, Product, Quotient, Sum

_TWO_NUMBERS = re.compile(r"[2-9](?:[1-9]|0\.)[\d.]*")


def is_plain(cursor: Cursor, token: Token) -> bool:
    """Whether the number or name just taken, which no operand follows, has only one reading."""
    if token.kind == "number":
        return not token.others and "e" not in token.text and cursor.peek(1).text != "E"
    if isinstance(token.node, Name) and token.node.name[-1].isdigit():
        return cursor.author
    return not token.others and token.text != "I"


def split_first_digit(cursor: Cursor, surely: bool = False) -> None:
    """An equation editor leaves out the braces round one digit, so z^23 may be z^2 times 3."""
    token = cursor.peek()
    if cursor.author or token.kind != "number" or not _TWO_NUMBERS.fullmatch(token.text):
        return
    if not token.spaced and (surely or cursor.choices.pick("unbraced", token.start)):
        cursor.tokens[cursor.at : cursor.at + 1] = [
            Token("number", text, token.start + i, bool(i), node=literal(text, token.start))
            for i, text in enumerate((token.text[0], token.text[1:]))
        ]


def _times_ten(cursor: Cursor, token: Token) -> Node | None:
    """5.25 e-3 and 5.25E^8 have Euler's number; or else they are powers of ten."""
    starred = cursor.peek().kind == "*" and cursor.peek(1).text == "E"
    letter = cursor.peek(starred)
    if letter.text not in ("e", "E") or letter.node != E or cursor.author:
        return None
    ahead = 1 + starred + (letter.text == "E" and not starred and cursor.peek(1).kind == "^")
    group = cursor.peek(ahead)
    is_group = group.kind in ("(", "{")
    length = 1 if is_group or group.kind == "number" else 2
    parts = group.items if is_group else cursor.tokens[cursor.at + ahead :][:length]
    exponent = "".join(part.text for part in parts)
    is_open = re.fullmatch(r"[\d.]+ [-+]?\d{1,2}", f"{token.text} {exponent}")
    if not is_open or not cursor.choices.pick("ten", token.start):
        return None
    cursor.at += ahead + length
    return literal(f"{token.text}e{exponent}", token.start)


def number(cursor: Cursor, token: Token, node: Node) -> Node:
    """2e-1 is a fifth; or else twice Euler's number, less one."""
    if cursor.peek().kind in ("atom", "*") and (scaled := _times_ten(cursor, token)):
        return scaled
    mantissa, _, exponent = token.text.partition("e")
    is_open = len(exponent) == 2 and exponent[0] in "+-" and mantissa.isdigit()
    if not is_open or not cursor.choices.pick("euler", token.start):
        return _one_of(cursor, token, (node, *token.others))
    cursor.tokens[cursor.at : cursor.at] = [
        Token("atom", "e", token.start, node=E),
        Token(exponent[0], exponent[0], token.start),
        Token("number", exponent[1], token.start, node=integer(int(exponent[1]))),
    ]
    return integer(int(mantissa))


def _one_of(cursor: Cursor, token: Token, options: tuple[Node, ...]) -> Node:
    return options[cursor.choices.pick("meaning", token.start, len(options))]


def is_step(cursor: Cursor, one: Token) -> bool:
    """Whether the 1 just taken is the name of the step, as in 1(k-2)."""
    group, variable = cursor.peek(), cursor.vocabulary.variable
    if group.kind not in ("(", "[") or variable not in ("k", "t") or group.spaced:
        return False
    before = cursor.peek(-3 if cursor.peek(-2).kind == "-" else -2)
    if before.kind in ("^", "/") or cursor.peek(1).kind == "^" or not group.items:
        return False
    shift = [item.kind for item in group.items[1:]]
    is_index = group.items[0].node == Name(variable) and shift in (
        [],
        ["-", "number"],
        ["+", "number"],
    )
    return is_index and not cursor.choices.pick("step", one.start)


def mixed_number(cursor: Cursor) -> Node | None:
    r"""1½ and `1 1/2` are three halves; `2\frac{1}{2}` is a product, or else five halves."""
    whole, marker = cursor.peek(), cursor.peek(1)
    if marker.kind == "vulgar":
        parts, length = cursor.peek(2).items[::2], 3
    elif marker.kind == "frac":
        parts, length = cursor.peek(2).items + cursor.peek(3).items, 4
    elif marker.kind == "number" and cursor.peek(2).kind == "/":
        parts, length = [marker, cursor.peek(3)], 4
    else:
        return None
    numbers = [whole_number(token) or 0 for token in (whole, *parts)]
    if len(numbers) != 3 or not numbers[0] or not 0 < numbers[1] < numbers[2]:
        return None
    if cursor.peek(length).kind in ("^", "!", "°"):
        return None
    cursor.at += length
    count, fraction = integer(numbers[0]), Quotient(integer(numbers[1]), integer(numbers[2]))
    if cursor.choices.pick("mixed", whole.start) == (marker.kind == "frac"):
        return Sum((count, fraction))
    return Product((count, fraction))


def atom(cursor: Cursor, token: Token, node: Node) -> Node:
    """The name or constant just taken."""
    if cursor.wants_matrix and token.text == "I" and isinstance(node, Constant):
        return matrices.identity(cursor)
    if cursor.author:
        return node
    others = token.others
    if isinstance(node, Name):
        cursor.at += _only_decorates(cursor, node.name)
        stem, digit, names = node.name[:-1], node.name[-1], cursor.context.names
        if digit in "23456789" and stem in names and node.name not in names:  # x² pasted as x2
            parts = Name(stem), integer(int(digit))
            others = Power(*parts), Product(parts)
    return _one_of(cursor, token, (node, *others)) if others else node


def _only_decorates(cursor: Cursor, name: str) -> bool:
    """Whether a bracket follows that, as in G1(z), only says what a block depends on."""
    group = cursor.peek()
    if group.kind != "(" or len(group.items) != 1 or group.items[0].text not in ("z", "s"):
        return False
    if not name[0].isupper() or name not in cursor.context.names or cursor.peek(1).kind == "^":
        return False
    if group.items[0].text not in cursor.vocabulary.names:
        return True
    return bool(cursor.choices.pick("argument", group.start))
