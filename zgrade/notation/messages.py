"""What to tell someone whose text stops making sense at a token."""

from zgrade.notation.context import Context
from zgrade.notation.errors import ReadError
from zgrade.notation.tokens import Token

SEVERAL = "This looks like more than one answer. Give only your final one."
_RANGE = "A comparison is not a value. Give a formula; a range such as 'for k >= 1' may follow it."
_MENDS = {
    ",": "This comma does not belong here. Give one answer, and write decimals as 0.5.",
    **dict.fromkeys((";", "or", "and", "\n"), SEVERAL),
    **dict.fromkeys(("<", ">", "≤", "≥", "≠", "∈"), _RANGE),
    **dict.fromkeys(("±", "∓"), "± gives two values, and one is wanted here. Choose + or -."),
    **dict.fromkeys(("=", "≈"), "This '=' does not belong here. Type only the value."),
    "for": "This range cannot be read. Write it like 'for k >= 1', after the formula.",
    "%": "Percentages are not read. Type the plain number, in the unit that the question asks for.",
    "scaled": "Leave the unit out. Type the plain number, in the unit that the question asks for.",
    "…": "'...' cannot stand for more terms. Give a closed formula.",
    "∞": "Infinity cannot be part of a formula. Type 'inf' alone, or 'none' for no value.",
    "'": "Only a matrix can be transposed. Remove the apostrophe.",
    "_": "This subscript cannot be read. Write names like G1 or G_1, and samples like u[k-1].",
    "|": "This '|' has no partner. Write abs(x) for a magnitude.",
    ".": "This point does not belong here. Write decimals as 0.5, and products with *.",
    "\\": "This is not a LaTeX command that can be read. Use plain notation, and / to divide.",
    "\ufffd": "This character is not understood. Type it with plain keys, such as ^ for a power.",
}
_OPERATORS = ("+", "-", "*", "/", "^")


def unexpected(token: Token, context: Context) -> ReadError:
    """The error for a token that cannot come where it is."""
    if token.kind in _MENDS:
        message = _MENDS[token.kind]
    elif token.kind in _OPERATORS:
        message = f"A value is missing before this '{token.text}'. Add one, or remove the sign."
    elif token.text[:1].isalpha():
        message = _unknown_word(token.text, context)
    else:
        shown = f"'{token.text}'" if token.text.isprintable() else "This"
        message = f"{shown} is not understood here. Remove it, or type it with plain keys."
    return ReadError(message, token.start)


def _unknown_word(word: str, context: Context) -> str:
    problem = f"'{word[:30]}' is not understood here."
    if word.lower() in ("u", "delta", "step", "heaviside", "dirac", "impulse"):
        return f"{problem} Give it an index in brackets, as in {word}({context.variable or 'k'})."
    if word.lower() in ("sum", "symsum", "diff", "int", "integrate", "lim", "limit", "det"):
        return f"{problem} Work it out, and give a closed formula."
    names = list(dict.fromkeys(filter(None, (context.variable, *context.names))))
    if names and not context.free_names:
        return f"{problem} Type only the formula, in terms of {', '.join(names[:12])}."
    return f"{problem} Type only the {'formula' if context.free_names else 'numbers'}."


def missing_after(token: Token) -> ReadError:
    """The error for a text that ends too soon."""
    if token.kind == "function":
        message = f"'{token.text}' needs an argument, as in {token.text}(2)."
    elif token.kind in ("frac", "binom") or not token.text.isprintable():
        message = r"Something is missing here. Write a fraction as \frac{1}{2}."
    else:
        message = f"A value is missing after this '{token.text}'. Add one, or remove it."
    return ReadError(message, token.start)
