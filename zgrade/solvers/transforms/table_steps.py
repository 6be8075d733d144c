"""The working of a z-transform: from the table's plainest pairs, one property at a time."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

import sympy as sp

from zgrade.notation.build import add, call, integer, multiply
from zgrade.notation.latex import to_latex
from zgrade.notation.tree import Call, Name, Node, Power, Product, Sum
from zgrade.notation.walk import names_in, substitute, transform, walk
from zgrade.solvers.algebra.expressions import to_sympy
from zgrade.solvers.algebra.sequences import signal_of
from zgrade.solvers.algebra.signals import Mode, Signal
from zgrade.solvers.algebra.symbols import ONE, ZERO, k
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.given import listed_samples
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.systems.transform_table import mode_transform, z_transform
from zgrade.solvers.transforms.properties import PAIRED, RULES, Property
from zgrade.solvers.working.printer import Printer, chain

_MOST_ADVANCE = 4
_INDEX = Name("k")


@dataclass(frozen=True)
class Piece:
    """A sequence that starts at k = 0, and the shift with which it enters the given one."""

    base: Signal
    shift: Property | None = None

    @cached_property
    def unshifted(self) -> TransferFunction:
        return z_transform(self.base)


def sequence_latex(typed: Node) -> str:
    """A formula as it was typed, or a list in braces."""
    samples = ", ".join(map(to_latex, listed_samples(typed)))
    return rf"\left\{{{samples}\right\}}" if samples else to_latex(typed)


def pieces_of(typed: Node, sequence: Signal) -> list[Piece]:
    """One for each delay. Impulses stay in the piece that is not shifted."""
    if advanced := _advanced(typed):
        return [advanced]
    pieces = []
    for delay, modes in groupby(sorted(sequence.modes, key=_start), _start):
        shift = Property("delay", sp.Integer(delay)) if delay else None
        pieces.append(Piece(Signal(k, tuple(modes)).delayed(-delay), shift))
    return pieces


def transform_steps(
    typed: Node, pieces: list[Piece], total: TransferFunction, show: Printer
) -> list[Step]:
    """The last step reaches X. With one shifted piece w[k], an earlier one reaches W."""
    if not pieces:
        return [Step("Every sample is zero.", ("X(z) = 0",), reaches=("X",))]
    shifted = any(piece.shift for piece in pieces)
    names = (
        [f"w_{{{i + 1}}}" for i in range(len(pieces))] if pieces[1:] else ["w" if shifted else "x"]
    )
    named = list(zip(names, pieces, strict=True))
    steps = (
        _split_steps(typed, named, show)
        if shifted
        else _rewriting_steps(typed, pieces[0].base, show)
    )
    steps += _mode_steps([mode for piece in pieces for mode in piece.base.modes], show)
    lines = [_sum_line(name, piece, show) for name, piece in named]
    if len(pieces) == 1 and [mode.coefficient for mode in pieces[0].base.modes] == [1]:
        steps[-1] = replace(steps[-1], math=(*steps[-1].math, *lines))
    else:
        steps.append(Step(_linearity(pieces), tuple(lines)))
    if shifted:
        steps[-1] = replace(steps[-1], reaches=() if pieces[1:] else ("W",))
        steps += _shift_steps(named, total, show)
    return [*steps[:-1], replace(steps[-1], reaches=("X",))]


def _start(mode: Mode) -> int:
    return mode.delay if mode.envelope != 0 else 0


def _advanced(formula: Node) -> Piece | None:
    """A formula that is w[k + m] on its face: k occurs only as k + m, and once in an exponent."""
    parts = list(walk(formula))
    exponents = [part.exponent for part in parts if isinstance(part, Power)]
    calls = [part for part in parts if isinstance(part, Call)]
    if any(part.function in ("u", "delta") for part in calls):
        return None
    if not any("k" in names_in(part) for part in exponents + calls):
        return None
    for count in range(1, _MOST_ADVANCE + 1):
        ahead = add(_INDEX, integer(count))
        if 0 < parts.count(ahead) == parts.count(_INDEX):
            base = signal_of(to_sympy(_replaced(formula, ahead)))
            return Piece(base, Property("advance", sp.Integer(count)))
    return None


def _replaced(formula: Node, ahead: Node) -> Node:
    return transform(formula, lambda part: _INDEX if part == ahead else part)


def _rewriting_steps(typed: Node, sequence: Signal, show: Printer) -> list[Step]:
    """Nothing, if the terms as typed are those of the table."""
    terms = typed.terms if isinstance(typed, Sum) else (typed,)
    rows = [Signal(k, (mode,)) for mode in sequence.modes]
    comparable = len(terms) == len(rows) and not listed_samples(typed)
    if comparable and set(map(to_sympy, terms)) == {row.expression for row in rows}:
        return []
    before, after = sequence_latex(typed), show.latex(add(*map(show.tree, rows)))
    text = r"For $k \ge 0$, write the sequence in the form that the table uses."
    return [] if before == after else [Step(text, (chain("x[k]", before, after),))]


def _split_steps(typed: Node, named: list[tuple[str, Piece]], show: Printer) -> list[Step]:
    terms = (p.shift.sequence(name, show) if p.shift else f"{name}[k]" for name, p in named)
    lines = [chain("x[k]", sequence_latex(typed), " + ".join(terms))]
    shift = named[-1][1].shift
    moved = _undelayed(typed, int(shift.by), show) if shift and not named[1:] else ""
    lines += [chain(f"{name}[k]", moved, show.latex(piece.base)) for name, piece in named]
    text = "The index occurs only as $k + m$, so this is a simpler sequence, advanced."
    if shift and shift.name == "delay":
        text = (
            "The delay property needs the same shift in the formula as in the step, so write "
            "what $u[k-m]$ switches on as a function of $k - m$."
        )
    return [Step(text, tuple(lines))]


def _undelayed(formula: Node, delay: int, show: Printer) -> str:
    """LaTeX for a product that ends in u[k - delay], without that step and with k + delay for k."""
    late = add(_INDEX, integer(-delay))
    if not isinstance(formula, Product) or formula.factors[-1] != call("u", late):
        return ""
    ahead, rest = add(_INDEX, integer(delay)), multiply(*formula.factors[:-1])
    marked = transform(rest, lambda part: Name("index") if part == late else part)
    if "k" not in names_in(marked):
        return ""
    return show.latex(substitute(marked, {"k": ahead, "index": _INDEX}))


def _mode_steps(modes: list[Mode], show: Printer) -> list[Step]:
    units = [replace(mode, coefficient=ONE) for mode in modes]
    table = "Start from the table."
    if any(mode.delay for mode in units):
        table += " An impulse that is delayed by $m$ samples gives $z^{-m}$."
    stages = (
        (table, (_pair(_plainest(mode), show) for mode in units)),
        (RULES["times-k"], (line for mode in units for line in _power_lines(mode, show))),
        (RULES["scaling"], (_scaling_line(mode, show) for mode in units if _is_scaled(mode))),
    )
    steps = (Step(text, _once(lines)) for text, lines in stages)
    return [step for step in steps if step.math]


def _once(lines: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(lines))


def _is_scaled(mode: Mode) -> bool:
    """A bare exponential is in the table itself."""
    return mode.envelope not in (ZERO, ONE) and bool(mode.power or mode.frequency != 0)


def _plainest(mode: Mode) -> Mode:
    return replace(mode, power=0, envelope=ONE if _is_scaled(mode) else mode.envelope)


def _pair(mode: Mode, show: Printer, working: str = "") -> str:
    sequence = "u[k]" if mode == Mode(ONE, ONE) else show.latex(Signal(k, (mode,)))
    return f"{sequence} {PAIRED} {chain(working, show.latex(mode_transform(mode)))}"


def _power_lines(mode: Mode, show: Printer) -> Iterator[str]:
    for power in range(mode.power):
        lower = replace(mode, envelope=ONE, power=power)
        working = Property("times-k", ONE).working(mode_transform(lower), show)
        yield _pair(replace(lower, power=power + 1), show, working)


def _scaling_line(mode: Mode, show: Printer) -> str:
    unscaled = mode_transform(replace(mode, envelope=ONE))
    return _pair(mode, show, Property("scaling", mode.envelope).working(unscaled, show))


def _linearity(pieces: list[Piece]) -> str:
    if all(len(piece.base.modes) == 1 for piece in pieces):
        return "The transform is linear, so a constant factor carries over."
    return "The transform is linear: add the terms, each with its coefficient."


def _sum_line(name: str, piece: Piece, show: Printer) -> str:
    terms = add(*(_term(mode, show) for mode in piece.base.modes))
    return chain(f"{name.capitalize()}(z)", show.latex(terms), show.latex(piece.unshifted))


def _term(mode: Mode, show: Printer) -> Node:
    if mode.envelope == 0:
        return show.polynomial([mode.coefficient], Name("z"), -mode.delay)
    return show.tree(mode_transform(mode))


def _shift_steps(
    named: list[tuple[str, Piece]], total: TransferFunction, show: Printer
) -> list[Step]:
    shifts = [(name, piece.shift, piece.unshifted) for name, piece in named if piece.shift]
    lines = [line for name, shift, ratio in shifts for line in shift.lines(ratio, name, show)]
    rule = RULES[shifts[0][1].name]
    if len(named) == 1:
        return [Step(rule, (*lines[:-1], chain("X(z)", lines[-1].partition(PAIRED)[2].strip())))]
    parts = (p.shift.applied_to(p.unshifted) if p.shift else p.unshifted for _, p in named)
    result = chain("X(z)", show.latex(add(*map(show.tree, parts))), show.latex(total))
    return [Step(rule, tuple(lines)), Step("Add the parts over a common denominator.", (result,))]
