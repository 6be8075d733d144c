"""The notation's functions in terms of the few that a Program evaluates."""

import zlib

from zgrade.equivalence.engine.program import Program
from zgrade.notation.tree import FUNCTIONS

_QUOTIENTS = {
    "tan": ("sin", "cos"),
    "cot": ("cos", "sin"),
    "sec": ("", "cos"),
    "csc": ("", "sin"),
    "tanh": ("sinh", "cosh"),
    "coth": ("cosh", "sinh"),
    "sech": ("", "cosh"),
    "csch": ("", "sinh"),
}


def apply_function(program: Program, function: str, arguments: list[int]) -> int:
    apply, value = program.apply, arguments[0]
    if function in _QUOTIENTS:
        above, below = _QUOTIENTS[function]
        numerator = apply(above, value) if above else program.number(1)
        return apply("divide", numerator, apply(below, value))
    if function not in FUNCTIONS:
        return apply("unknown", program.number(zlib.crc32(function.encode()) % 997 + 2), value)
    match function:
        case "log10":
            return apply("divide", apply("log", value), apply("log", program.number(10)))
        case "ceiling":
            return apply("negate", apply("floor", apply("negate", value)))
        case "sign":
            return program.subtract(apply("u", value), apply("u", apply("negate", value)))
        case "re":
            return _real_part(program, value)
        case "im":
            return _imaginary_part(program, value)
        case "arg":
            return apply("atan2", _imaginary_part(program, value), _real_part(program, value))
    return apply(function, *arguments)


def _real_part(program: Program, value: int) -> int:
    twice = program.total([value, program.apply("conjugate", value)])
    return program.apply("divide", twice, program.number(2))


def _imaginary_part(program: Program, value: int) -> int:
    return _real_part(program, program.apply("divide", value, program.leaf("j")))
