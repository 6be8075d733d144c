"""Variants of the bank's problems, drawn once for all the tests that only read them."""

from functools import cache

import zgrade


@cache
def bank_variant(problem, seed):
    return zgrade.draw(problem, seed)
