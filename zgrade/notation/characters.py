"""Characters from PDFs, word processors and phones, as the plain ones that they stand for."""

import re
import unicodedata
from collections.abc import Iterator

from zgrade.notation.errors import ReadError
from zgrade.notation.source import BREAK, CLOSE, VULGAR, Edit, Source

_RAISED = dict(
    zip(
        "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁼⁽⁾ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻᵀᴷᴺᵅᵝᵞᵟᶿᵠᐟ˗ˉ‾¯ᐨᐩ˙",
        "0123456789+-=()abcdefghijklmnoprstuvwxyzTKNαβγδθφ/-----+.",
        strict=True,
    )
)
_LOWERED = dict(
    zip("₀₁₂₃₄₅₆₇₈₉₊₋₍₎ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ", "0123456789+-()aehijklmnoprstuvx", strict=True)
)
_SAME = {
    "-": "‐‑‒–—―−﹘﹣➖⁃",
    "+": "➕",
    "*": "×·∗⋅∙•✕✖⨯⋆★⁎・\u2062",
    "/": "÷⁄∕➗⟋",
    "^": "ˆ‸∧",
    "'": "‘’′ʹ´ʼ",
    '"': "“”„″«»",
    "|": "∣│ǀ",
    "°": "º˚∘",
    "≥": "⩾≧",
    "≤": "⩽≦",
    "≈": "≃≅∼≒≐",
    "=": "≡≔≜",
    "∅": "Øø⌀",
    "∠": "∡∢⦟",
    "…": "⋯",
    "δ": "∂ẟ",
    "Δ": "∆",
    "φ": "ɸ",
    "j": "ȷ",
    "i": "ı",
    " not ": "¬",
    "→": "⇒⟶⟹⇾",
    "(": "⟮❨⟨",
    ")": "⟯❩⟩",
    "[": "⟦【⎡⎢⎣",
    "]": "⟧】⎤⎥⎦",
    "{": "〖",
    "}": "〗",
    "■": "█",
    CLOSE: "┤",
    ",": "、",
    ".": "。٫",
    "\n": "\r\x0b\x0c\x85\u2028\u2029",
    " ": "\u2800",
    BREAK: "\u2061",
    f"{BREAK}cbrt{BREAK}": "∛",
    f"{BREAK}u{BREAK}": "𝟙",
    # Greek and Cyrillic keyboards have these look-alikes.
    **dict(zip("ABEHKTZ", ("ΑА", "ΒВ", "ΕЕᴇ", "ΗН", "ΚК", "ΤТ⊤⊺", "Ζ"), strict=True)),
    **dict(zip("acekopx", "асекорх", strict=True)),
}
_PLAIN = {typed: plain for plain, spellings in _SAME.items() for typed in spellings}
_UP, _DOWN = "".join(_RAISED), "".join(_LOWERED)
_UNUSUAL = re.compile(
    rf"(?<![\w)\]}}])³√|(?P<fraction>[⁰¹²³⁴⁵⁶⁷⁸⁹]+[⁄/][₀-₉]+)"
    rf"|(?P<up>\^?[{_UP}](?:[{_UP}]|(?<=[⁰¹²³⁴-⁹])[.·⋅,](?=[⁰¹²³⁴-⁹]))*)"
    rf"|(?P<down>[{_DOWN}](?:[{_DOWN}]|,(?=[{_DOWN}]))*)"
    r"|_x000D_|&(?:amp|lt|gt|nbsp|minus);|</?su[bp]>|[^\t\n -~]"
)
_MAY_BE_UNUSUAL = re.compile(r"[^\t\n -~]|[_&<]")
_ESCAPES = {
    "<sup>": "^{",
    "<sub>": "_{",
    "</sup>": "}",
    "</sub>": "}",
    "³√": f"{BREAK}cbrt{BREAK}",
    "_x000D_": "\n",
    "&amp;": "&",
    "&lt;": "<",
    "&gt;": ">",
    "&nbsp;": " ",
    "&minus;": "-",
}


def plain_characters(text: str) -> Source:
    """z⁻¹ becomes z^{-1}, G₁ becomes G_{1}, and what cannot be seen goes."""
    source = Source(text, range(len(text) + 1))
    return source.edited(_edits(text)) if _MAY_BE_UNUSUAL.search(text) else source


def _edits(text: str) -> Iterator[Edit]:
    for match in _UNUSUAL.finditer(text):
        typed = match.group()
        if match.lastgroup == "up":
            plain = "^{" + "".join(_RAISED.get(c, c) for c in typed.lstrip("^")) + "}"
            plain = plain.replace("·", ".").replace("⋅", ".")
        elif match.lastgroup == "down":
            plain = "_{" + "".join(_LOWERED.get(c, c) for c in typed) + "}"
        elif match.lastgroup == "fraction":
            plain = _vulgar(typed)
        else:
            plain = _ESCAPES.get(typed) or _PLAIN.get(typed) or _character(typed, match.start())
        yield match.start(), match.end(), plain


def _vulgar(typed: str) -> str:
    return VULGAR + "(" + unicodedata.normalize("NFKC", typed).replace("⁄", "/") + ")"


def _character(typed: str, position: int) -> str:
    category = unicodedata.category(typed)
    if typed in "\u202d\u202e":
        raise ReadError("A hidden character reverses the text here. Type it afresh.", position)
    if category in ("Cf", "Cc") or "\ufe00" <= typed <= "\ufe0f":
        return ""
    if category == "Zs":
        return " "
    if category == "Nd":
        return str(unicodedata.digit(typed))
    form = unicodedata.decomposition(typed)
    if form.startswith("<fraction>"):
        return _vulgar(typed)
    if form.startswith(("<super>", "<sub>", "<circle>", "<square>")) or category == "No":
        return "\ufffd"  # flattening would change the meaning
    return "".join(_PLAIN.get(c, c) for c in unicodedata.normalize("NFKC", typed))
