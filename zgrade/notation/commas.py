"""Telling the decimal comma of 0,5 from the comma that separates two values."""

from dataclasses import replace
from itertools import pairwise

from zgrade.notation.tokens import Token, Tokens, number


def is_tight(tokens: Tokens, i: int) -> bool:
    """Whether token i is a comma with digits hard against it on both sides."""
    if tokens[i].kind != "," or i == 0 or i + 1 >= len(tokens):
        return False
    before, after = tokens[i - 1], tokens[i + 1]
    return (
        before.kind == after.kind == "number"
        and before.text.isdigit()
        and "." not in after.text
        and not (tokens[i].spaced or after.spaced)
    )


def tight_commas(tokens: Tokens) -> list[int]:
    return [i for i, token in enumerate(tokens) if token.kind == "," and is_tight(tokens, i)]


def has_loose_comma(tokens: Tokens) -> bool:
    return any(not is_tight(tokens, i) for i, token in enumerate(tokens) if token.kind == ",")


def may_be_decimal(tokens: Tokens) -> bool:
    """There are tight commas, and nothing rules decimals out, as 1,2,3 or a 0.5 does."""
    tight = tight_commas(tokens)
    chained = not set(tight).isdisjoint(i + 2 for i in tight)
    return bool(tight) and not chained and not any("." in t.text for t in tokens if t.node)


def must_be_decimal(tokens: Tokens) -> bool:
    """Nobody writes the 05 of 0,05 or the -0 of -0,5 as a value of its own."""
    for i in tight_commas(tokens):
        padded = len(tokens[i + 1].text) > 1 and tokens[i + 1].text.startswith("0")
        signed = i > 1 and tokens[i - 2].kind in ("+", "-", "±", "*", "/")
        if padded or (signed and tokens[i - 1].text == "0"):
            return True
    return False


def spaces_its_commas(tokens: Tokens) -> bool:
    """Whoever writes decimal commas puts a space after the commas that do separate."""
    return all(after.spaced for token, after in pairwise(with_points(tokens)) if token.kind == ",")


def with_points(tokens: Tokens) -> list[Token]:
    """Each tight comma read as a decimal point. The second of 1,2,3 is left."""
    merged: list[Token] = []
    skip = False
    for i, token in enumerate(tokens):
        if skip:
            skip = False
        elif token.kind == "," and is_tight(tokens, i) and merged[-1].text.isdigit():
            whole, places = merged[-1], tokens[i + 1].text
            text = f"{whole.text}.{places}"
            thousands = places == "000" and len(whole.text) <= 3 and whole.text[0] != "0"
            others = (number(whole.text + places, whole.start),) if thousands else ()
            merged[-1] = replace(whole, text=text, node=number(text, whole.start), others=others)
            skip = True
        else:
            merged.append(token)
    return merged
