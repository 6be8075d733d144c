"""Reading LaTeX mathematics.

No output format sees the original text, only what is written from the tree, so a formula cannot
carry anything else into TeX, Typst or HTML.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import NoReturn

from zgrade.errors import InputError
from zgrade.formulas import symbols
from zgrade.formulas.grids import ENVIRONMENTS, build_grid
from zgrade.formulas.symbols import ATOMS, DELIMITERS, SYMBOLS
from zgrade.formulas.tree import (
    EMPTY,
    Fenced,
    Fraction,
    Group,
    Node,
    Role,
    Root,
    Row,
    Scripts,
    Space,
    Symbol,
    Words,
)

_DEEPEST = 50  # TeX allows 255 groups, and some constructs open several
_TOKEN = re.compile(r"\s*(\\[a-zA-Z]+|\\.|[0-9]+(?:\.[0-9]+)?|\S|\Z)", re.DOTALL)
_TEXT_TOKEN = re.compile(r"\\[a-zA-Z]+\s*|\\.|.|\Z", re.DOTALL)
_LENGTH = re.compile(r"(-?[0-9]*\.?[0-9]+)\s*(em|ex|pt|mm|cm)")
_ROW_GAP = re.compile(rf"\[{_LENGTH.pattern}\]")
_EMS = {"em": 1.0, "ex": 0.43, "pt": 0.091, "mm": 0.26, "cm": 2.6}
_ENDS = frozenset(["", "}", "&", "$", "\\\\", "\\right", "\\end"])
_SCRIPTS = frozenset(["^", "_", "'", "\\limits", "\\nolimits"])
_IGNORED = frozenset(["\\nonumber", "\\notag", "\\allowbreak", "\\mathstrut", "\\strut"])
_STRAY = {
    "}": "a } has no {",
    "&": "an & stands outside a matrix; write \\& for the sign",
    "$": "a $ stands inside mathematics",
    "\\\\": "a \\\\ stands outside a matrix or an aligned environment",
    "\\right": "a \\right has no \\left",
    "\\end": "an \\end has no \\begin",
}
_TEXT_ESCAPES = {"~": " ", "\\textbackslash": "\\", "\\textasciitilde": "~"} | {
    "\\textasciicircum": "^",
    "\\textdegree": "°",
}


@lru_cache(maxsize=512)  # those of a few papers
def parse(latex: str) -> Row:
    """The tree of a formula. Raises InputError for anything outside the allowed commands."""
    return _Parser(latex).row_until("", "")


@lru_cache(maxsize=1024)
def _number(digits: str) -> Symbol:
    return Symbol(digits, "number", digits)


class _Parser:
    def __init__(self, source: str) -> None:
        self.source = source
        self.depth = 0
        self.read_from(0)

    @property
    def start(self) -> int:
        return self._match.start(1)

    @property
    def end(self) -> int:
        return self._match.end()

    def read_from(self, position: int) -> None:
        """Make the token that follows this place the current one."""
        self._matches = _TOKEN.finditer(self.source, position)
        self._match = next(self._matches)
        self.token = self._match[1]

    def fail(self, cause: str) -> NoReturn:
        start = max(0, self.start - 50)
        excerpt = " ".join(self.source[start : start + 80].split())
        before = "…" if start > 0 else ""
        after = "…" if start + 80 < len(self.source) else ""
        raise InputError(f"{cause}, in the formula {before}{excerpt}{after}")

    def advance(self) -> str:
        """Return the current token and move to the next."""
        taken = self.token
        self._match = match = next(self._matches, self._match)
        self.token = match[1]
        return taken

    def accept(self, token: str) -> bool:
        found = self.token == token
        if found:
            self.advance()
        return found

    def row(self, closer: str = "") -> Row:
        nodes: list[Node] = []
        while (token := self.token) not in _ENDS and token != closer:
            if token in ATOMS:
                node: Node = ATOMS[self.advance()]
            elif token in _IGNORED:
                self.advance()
                continue
            else:
                node = EMPTY if token in _SCRIPTS else self.atom()
            nodes.append(self.scripts(node) if self.token in _SCRIPTS else node)
        return tuple(nodes)

    def row_until(self, closer: str, if_missing: str) -> Row:
        row = self.row(closer)
        if not self.accept(closer):
            self.fail(if_missing or _STRAY[self.token])
        return row

    def atom(self) -> Node:
        token = self.token
        if token in ATOMS:
            return ATOMS[self.advance()]
        if token[0] in "0123456789":
            return _number(self.advance())
        self.depth += 1
        if self.depth > _DEEPEST:
            self.fail(f"more than {_DEEPEST} levels are nested")
        node = self.compound()
        self.depth -= 1
        return node

    def compound(self) -> Node:
        token = self.advance()
        if token == "{":
            return Group(self.row_until("}", "a { is never closed"))
        if token == "°" or token == "\\degree":
            return Scripts(EMPTY, above=(SYMBOLS["\\circ"],))
        if token in ("%", "#", "\\"):
            self.fail(f"a lone {token} is not allowed; write \\% or \\# for those signs")
        if not token.startswith("\\"):
            return Words(token)
        if token[1:].isspace():
            return ATOMS["\\ "]
        name = symbols.SYNONYMS.get(token[1:], token[1:])
        if name not in _COMMANDS:
            self.fail(f"{token} is not a command that zgrade can print")
        return _COMMANDS[name](self, name)

    def argument(self) -> Row:
        token = self.token
        if token in _ENDS or token in _SCRIPTS:
            self.fail("an argument or exponent is missing")
        if token[0] in "0123456789":  # \frac12 is a half
            self.read_from(self.start + 1)
            return (_number(token[0]),)
        if token == "{" and self.depth < _DEEPEST:
            self.advance()
            self.depth += 1
            row = self.row_until("}", "a { is never closed")
            self.depth -= 1
            return row
        node = self.atom()
        return node.body if isinstance(node, Group) and not node.command else (node,)

    def optional(self) -> Row:
        return self.row_until("]", "a [ is never closed") if self.accept("[") else ()

    def raw(self, opener: str = "{", closer: str = "}") -> str:
        """An argument that is not mathematics, such as the name of an environment."""
        stop = self.source.find(closer, self.end)
        if self.token != opener or stop < 0:
            self.fail(f"{opener}…{closer} is missing")
        text = self.source[self.end : stop]
        self.read_from(stop + 1)
        return text.strip()

    def scripts(self, base: Node) -> Node:
        found: dict[str, Row] = {}
        primes: Row = ()
        stacked = isinstance(base, Group) and base.command in symbols.BRACES
        while self.token in _SCRIPTS:
            token = self.advance()
            if token == "'":
                primes += (SYMBOLS["\\prime"],)
            elif token.endswith("limits"):
                stacked = token == "\\limits"
            elif token in found:
                self.fail(f"{token} comes twice in a row; group with braces")
            else:
                found[token] = self.argument()
        below, above = found.get("_", ()), primes + found.get("^", ())
        return Scripts(base, below, above, stacked) if below or above else base

    def group(self, name: str) -> Node:
        return Group(self.argument(), name)

    def braces_only(self, name: str) -> Node:
        return Group(self.argument())

    def switch(self, name: str) -> Node:
        return Group(self.row(), {"rm": "mathrm", "bf": "mathbf", "cal": "mathcal"}.get(name, name))

    def fraction(self, name: str) -> Node:
        return Fraction(self.argument(), self.argument(), name)

    def root(self, name: str) -> Node:
        start = self.start
        index = self.optional()
        if re.search(r"\\begin|\\substack", self.source[start : self.start]):
            self.fail("the index of a root cannot hold a matrix")  # amsmath would fail on it
        return Root(self.argument(), index)

    def delimiter(self) -> Symbol:
        if self.token not in DELIMITERS:
            self.fail(f"{self.token or 'nothing'} stands where a bracket or a . is needed")
        return DELIMITERS[self.advance()]

    def fenced(self, name: str) -> Node:
        left = self.delimiter()
        body = self.row_until("\\right", "a \\left has no \\right")
        return Fenced(left, body, self.delimiter())

    def sized(self, name: str) -> Node:
        symbol = self.delimiter()
        roles: dict[str, Role] = {"l": "open", "r": "close", "m": "relation"}
        size = 1 if name == "middle" else symbols.DELIMITER_SIZES.index(name.rstrip("lrm"))
        role = roles.get(name[-1], symbol.role)
        return replace(symbol, role=role, size=size) if symbol.text else EMPTY

    def stack(self, name: str) -> Node:
        script, body = self.argument(), self.argument()
        base = body[0] if len(body) == 1 else Group(body)
        below, above = ((), script) if name == "overset" else (script, ())
        return Scripts(base, below, above, stacked=True) if script else base

    def arrow(self, name: str) -> Node:
        below, above = self.optional(), self.argument()
        base = SYMBOLS[f"\\long{name[1:]}"]
        return Scripts(base, below, above, stacked=True) if below or above else base

    def negation(self, name: str) -> Node:
        negated = {"=": "\\ne", "\\in": "\\notin", "<": "\\nless", ">": "\\ngtr"}
        if self.token == "\\equiv":
            return Symbol("≢", "relation", "\\not" + self.advance())
        if self.token not in negated:
            self.fail("\\not can only precede =, <, >, \\in or \\equiv")
        return SYMBOLS[negated[self.advance()]]

    def modulus(self, name: str) -> Node:
        inside = (Words("mod "), *self.argument())
        return Group((ATOMS["\\;"], SYMBOLS["("], *inside, SYMBOLS[")"]))

    def operator(self, name: str) -> Node:
        star = "*" * self.accept("*")
        word = self.raw()
        if not re.fullmatch(r"(?:[a-zA-Z0-9]|\\,| )+", word):
            self.fail("the name of an operator may hold only letters and digits")
        text = word.replace(" ", "").replace("\\,", " ")
        return Symbol(text, "limit" if star else "function", f"\\operatorname{star}{{{word}}}")

    def space(self, name: str) -> Node:
        self.accept("*")
        length = _LENGTH.fullmatch(self.raw())
        if length is None:
            self.fail("\\hspace needs a length such as 2em or 5mm")
        ems = max(-1.0, min(float(length[1]) * _EMS[length[2]], 20.0))
        return Space(ems, f"\\hspace{{{ems:.2f}em}}")

    def text(self, name: str) -> Node:
        if self.token != "{":
            self.fail(f"\\{name} needs its words in braces")
        nodes: list[Node] = []
        depth, words, at = 1, "", self.end
        while depth:
            token = self.text_token(at)
            at += len(token)
            depth += (token == "{") - (token == "}")
            if token == "$":
                self.read_from(at)
                inner = self.row()
                if self.token != "$":
                    self.fail("a $ inside \\text is never closed")
                nodes += [Words(words, name), Group(inner)]
                words, at = "", self.end
            elif token not in "{}":
                words += self.text_of(token)
        self.read_from(at)
        last = Words(re.sub(r"\s+", " ", words), name)
        return Group((*nodes, last)) if nodes else last

    def text_token(self, at: int) -> str:
        match = _TEXT_TOKEN.match(self.source, at)
        if not match or not match[0]:
            self.fail("a { is never closed")
        return match[0]

    def text_of(self, token: str) -> str:
        command = token.rstrip() if len(token) > 2 else token
        if command in _TEXT_ESCAPES:
            return _TEXT_ESCAPES[command]
        if not token.startswith("\\"):
            return token
        if command not in ATOMS:
            self.fail(f"{command} is not a command that zgrade can print inside \\text")
        atom = ATOMS[command]
        return atom.text if isinstance(atom, Symbol) else " "

    def environment(self, command: str) -> Node:
        name = self.raw() if command == "begin" else command
        if name not in ENVIRONMENTS:
            self.fail(f"{name} is not an environment that zgrade can print")
        columns = self.raw().replace(" ", "") if name == "array" else ""
        if name == "array" and not re.fullmatch(r"\|*([lcr]\|*)+", columns):
            self.fail("the columns of an array are given by l, c, r and | alone")
        if command == "substack" and not self.accept("{"):
            self.fail("\\substack needs its lines in braces")
        rows, rules = self.rows()
        closed = self.accept("\\end") and self.raw() == name if command == "begin" else False
        if not closed and not (command == "substack" and self.accept("}")):
            self.fail(f"{name} is never ended")
        if columns and max(map(len, rows)) > len(columns.replace("|", "")):
            self.fail("a row of an array has more cells than the array has columns")
        return build_grid(name, rows, columns, rules)

    def rows(self) -> tuple[list[list[Row]], list[int]]:
        rows: list[list[Row]] = []
        rules = []
        while True:
            while self.accept("\\hline"):
                rules.append(len(rows))
            cells = [self.row()]
            while self.accept("&"):
                cells.append(self.row())
            rows.append(cells)
            if self.token != "\\\\":
                return rows[:-1] if cells == [()] and len(rows) > 1 else rows, rules
            gap = _ROW_GAP.match(self.source, self.end)
            self.read_from(gap.end() if gap else self.end)  # rows are spaced by their contents


_READERS: dict[Callable[[_Parser, str], Node], tuple[str, ...]] = {
    _Parser.group: (*symbols.FONTS, *symbols.ACCENTS, *symbols.DECORATIONS),
    _Parser.braces_only: ("mathop", "mathbin", "mathrel", "mathord", "smash", "ensuremath"),
    _Parser.switch: (*symbols.STYLES, "rm", "bf", "cal"),
    _Parser.fraction: symbols.FRACTIONS,
    _Parser.root: ("sqrt",),
    _Parser.fenced: ("left",),
    _Parser.sized: (
        "middle",
        *(size + side for size in symbols.DELIMITER_SIZES[1:] for side in ("", "l", "r", "m")),
    ),
    _Parser.stack: ("overset", "underset"),
    _Parser.arrow: ("xrightarrow", "xleftarrow", "xleftrightarrow"),
    _Parser.negation: ("not",),
    _Parser.modulus: ("pmod",),
    _Parser.operator: ("operatorname",),
    _Parser.space: ("hspace",),
    _Parser.text: symbols.TEXTS,
    _Parser.environment: ("begin", "substack"),
}
_COMMANDS = {name: reader for reader, names in _READERS.items() for name in names}
