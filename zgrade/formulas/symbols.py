"""The commands that a formula may use. Whatever is not listed here is refused."""

import string
import unicodedata

from zgrade.formulas.tree import NO_DELIMITER, Role, Space, Symbol

# Pairs of a command and its character. The first command for a character is the one written.
_NAMED: dict[Role, str] = {
    "letter": """
        alpha α beta β gamma γ delta δ epsilon ϵ varepsilon ε zeta ζ eta η theta θ vartheta ϑ
        iota ι kappa κ varkappa ϰ lambda λ mu μ nu ν xi ξ pi π varpi ϖ rho ρ varrho ϱ sigma σ
        varsigma ς tau τ upsilon υ phi ϕ varphi φ chi χ psi ψ omega ω ell ℓ imath ı jmath ȷ
    """,
    "plain": """
        Gamma Γ Delta Δ Theta Θ Lambda Λ Xi Ξ Pi Π Sigma Σ Upsilon Υ Phi Φ Psi Ψ Omega Ω
        infty ∞ partial ∂ nabla ∇ angle ∠ measuredangle ∡ top ⊤ bot ⊥ prime ′ emptyset ∅
        varnothing ∅ forall ∀ exists ∃ nexists ∄ neg ¬ lnot ¬ hbar ℏ aleph ℵ wp ℘ Re ℜ Im ℑ
        ldots … dots … dotsc … cdots ⋯ dotsb ⋯ dotsm ⋯ vdots ⋮ ddots ⋱ triangle △ square □
        Box □ blacksquare ■ checkmark ✓ vert | Vert ‖ | ‖ backslash \\ % % # # & & _ _ $ $
    """,
    "large": """
        sum ∑ prod ∏ coprod ∐ int ∫ iint ∬ iiint ∭ oint ∮ bigcup ⋃ bigcap ⋂ bigoplus ⨁
        bigotimes ⨂ bigvee ⋁ bigwedge ⋀
    """,
    "binary": """
        pm ± mp ∓ times × div ÷ cdot ⋅ ast ∗ star ⋆ circ ∘ bullet ∙ oplus ⊕ ominus ⊖ otimes ⊗
        odot ⊙ circledast ⊛ cup ∪ cap ∩ setminus ∖ wedge ∧ land ∧ vee ∨ lor ∨ dagger †
        ddagger ‡ diamond ⋄ intercal ⊺
    """,
    "relation": """
        le ≤ leq ≤ ge ≥ geq ≥ leqslant ⩽ geqslant ⩾ ne ≠ neq ≠ approx ≈ equiv ≡ sim ∼ simeq ≃
        cong ≅ propto ∝ ll ≪ gg ≫ lesssim ≲ gtrsim ≳ nless ≮ ngtr ≯ nleq ≰ ngeq ≱ prec ≺ succ ≻
        preceq ⪯ succeq ⪰ doteq ≐ triangleq ≜ in ∈ notin ∉ ni ∋ subset ⊂ supset ⊃ subseteq ⊆
        supseteq ⊇ perp ⟂ parallel ∥ mid ∣ nmid ∤ therefore ∴ because ∵ to → rightarrow →
        leftarrow ← gets ← leftrightarrow ↔ Rightarrow ⇒ Leftarrow ⇐ Leftrightarrow ⇔
        longrightarrow ⟶ longleftarrow ⟵ longleftrightarrow ⟷ Longrightarrow ⟹ implies ⟹
        Longleftarrow ⟸ impliedby ⟸ Longleftrightarrow ⟺ iff ⟺ mapsto ↦ longmapsto ⟼
        uparrow ↑ downarrow ↓ nearrow ↗ searrow ↘ rightleftharpoons ⇌ rightsquigarrow ⇝
    """,
    "open": "{ { lbrace { lbrack [ langle ⟨ lfloor ⌊ lceil ⌈ lvert | lVert ‖",
    "close": "} } rbrace } rbrack ] rangle ⟩ rfloor ⌋ rceil ⌉ rvert | rVert ‖",
    "punctuation": "colon :",
}
_TYPED: dict[Role, str] = {
    "letter": string.ascii_letters,
    "number": string.digits,
    "plain": "./|@?",
    "binary": "+",
    "relation": "=<>:",
    "open": "([",
    "close": ")]!",
    "punctuation": ",;",
}
_FUNCTIONS: dict[Role, str] = {
    "function": """
        sin cos tan cot sec csc arcsin arccos arctan sinh cosh tanh coth exp log ln lg arg deg
        dim ker hom
    """,
    "limit": "lim liminf limsup max min sup inf det gcd Pr",
}
_SPACES = {
    "\\,": 0.167, "\\thinspace": 0.167, "\\:": 0.222, "\\>": 0.222, "\\;": 0.278, "\\ ": 0.333,
    "~": 0.333, "\\enspace": 0.5, "\\quad": 1.0, "\\qquad": 2.0, "\\!": -0.167,
}  # fmt: skip


def _atoms() -> dict[str, Symbol | Space]:
    atoms: dict[str, Symbol | Space] = {name: Space(ems, name) for name, ems in _SPACES.items()}
    for role, characters in _TYPED.items():
        atoms |= {char: Symbol(char, role, char) for char in characters}
    for role, names in _FUNCTIONS.items():
        atoms |= {f"\\{name}": Symbol(name, role, f"\\{name}") for name in names.split()}
    for role, pairs in _NAMED.items():
        words = pairs.split()
        for name, char in zip(words[::2], words[1::2], strict=True):
            symbol = atoms[f"\\{name}"] = Symbol(char, role, f"\\{name}")
            if not char.isascii():
                atoms.setdefault(char, symbol)
    atoms["-"] = atoms["−"] = Symbol("−", "binary", "-")
    atoms["*"] = Symbol("∗", "binary", "*")
    atoms["·"] = atoms["\\cdot"]
    atoms["\\lt"], atoms["\\gt"] = atoms["<"], atoms[">"]
    atoms["\\bmod"] = atoms["\\mod"] = Symbol("mod", "binary", "\\bmod")
    atoms["\\coloneqq"] = Symbol("≔", "relation", ":=")
    return atoms


ATOMS = _atoms()
SYMBOLS = {name: atom for name, atom in ATOMS.items() if isinstance(atom, Symbol)}
DELIMITERS = {
    name: symbol for name, symbol in SYMBOLS.items() if symbol.text in set("()[]{}⟨⟩⌊⌋⌈⌉|‖/")
} | {".": NO_DELIMITER, "<": SYMBOLS["\\langle"], ">": SYMBOLS["\\rangle"]}
DELIMITER_SIZES = ("", "big", "Big", "bigg", "Bigg")
DELIMITER_HEIGHTS = ("", "1.2em", "1.8em", "2.4em", "3em")

# Command -> the start of its letters' names in Unicode; empty for upright.
FONTS = {
    "mathrm": "",
    "mathit": "ITALIC",
    "mathbf": "BOLD",
    "boldsymbol": "BOLD ITALIC",
    "mathcal": "SCRIPT",
    "mathbb": "DOUBLE-STRUCK",
    "mathfrak": "FRAKTUR",
    "mathsf": "SANS-SERIF",
    "mathtt": "MONOSPACE",
}
# Command -> the combining mark, and the mark on its own.
ACCENTS = {
    "hat": ("\u0302", "^"),
    "widehat": ("\u0302", "^"),
    "tilde": ("\u0303", "~"),
    "widetilde": ("\u0303", "~"),
    "bar": ("\u0304", "¯"),
    "dot": ("\u0307", "˙"),
    "ddot": ("\u0308", "¨"),
    "check": ("\u030c", "ˇ"),
    "breve": ("\u0306", "˘"),
    "acute": ("\u0301", "´"),
    "grave": ("\u0300", "`"),
    "vec": ("\u20d7", "→"),
}
BRACES = ("overbrace", "underbrace")
DECORATIONS = (*BRACES, "overline", "underline", "boxed", "phantom")
STYLES = ("displaystyle", "textstyle", "scriptstyle", "scriptscriptstyle")
FRACTIONS = ("frac", "tfrac", "dfrac", "binom", "tbinom", "dbinom")
TEXTS = ("text", "textbf", "textit", "texttt")
SYNONYMS = {
    "bm": "boldsymbol", "pmb": "boldsymbol", "mathscr": "mathcal", "cfrac": "dfrac",
    "stackrel": "overset", "overrightarrow": "vec", "textrm": "text", "textnormal": "text",
    "textup": "text", "textsf": "text", "mbox": "text", "emph": "textit", "hphantom": "phantom",
}  # fmt: skip
MATRIX_DELIMITERS = {
    "bmatrix": ("[", "]"),
    "pmatrix": ("(", ")"),
    "Bmatrix": ("\\{", "\\}"),
    "vmatrix": ("|", "|"),
    "Vmatrix": ("\\|", "\\|"),
}


def styled_letter(char: str, font: str) -> str:
    """The character that Unicode has for `char` in one of the `FONTS`, else `char`."""
    style = FONTS[font]
    name = unicodedata.name(char, "").replace("LETTER ", "").removeprefix("LATIN ")
    name = name.removeprefix("GREEK ")
    # A few letters, such as ℝ and ℒ, were in Unicode before the rest of their alphabets.
    for candidate in (f"MATHEMATICAL {style} {name}", f"{style} {name}"):
        try:
            return unicodedata.lookup(candidate)
        except KeyError:
            continue
    return char
