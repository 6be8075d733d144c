"""`solve inverse-z`, with steps and its check, against Lcapy's bare inverse transform."""

import warnings
from collections.abc import Iterator
from statistics import mean

import lcapy
from lcapy.discretetime import n

import zgrade
from benchmarks.measurements import Row, timed


def rows() -> Iterator[Row]:
    warnings.simplefilter("ignore")
    bank = [problem.id for problem in zgrade.problems() if problem.solver == "inverse-z"]
    drawn = (zgrade.draw(problem, seed).givens["X"] for problem in bank for seed in range(5))
    # Halved, so that nothing that the draw left in a cache applies.
    first, *transforms = (f"({text})/2" for text in dict.fromkeys(drawn))
    _zgrade(first)
    _lcapy(first)
    pairs = [(timed(_zgrade, text)[1], timed(_lcapy, text)[1]) for text in transforms]
    ours, theirs = (mean(times) for times in zip(*pairs, strict=True))
    yield Row(
        f"`solve inverse-z`, mean of {len(pairs)} transforms",
        f"{ours:.1f} ms",
        f"Lcapy: {theirs:.1f} ms",
        f"{theirs / ours:.1f}× faster",
        "no slower",
        ours <= theirs,
    )


def _zgrade(transform: str) -> object:
    return zgrade.solve("inverse-z", X=transform)


def _lcapy(transform: str) -> object:
    return lcapy.zexpr(transform.replace("^", "**"))(n)
