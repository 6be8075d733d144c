"""The instructor's decisions, as `overrides.json` shows them and takes edits to them."""

import json
import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path

from pydantic import ConfigDict, with_config

from zgrade.errors import InputError
from zgrade.exams.versioned_json import load_versioned
from zgrade.files import write_atomically

FILE_NAME = "overrides.json"
FORMAT_VERSION = 1


@with_config(ConfigDict(extra="forbid"))
@dataclass(frozen=True)
class Decision:
    """A mark or a comment for one answer. Only `ref` says which; the rest is for the reader."""

    student: str
    part: str
    ref: str
    points: float | None
    out_of: float  # what the part was worth then, so that reweighting keeps the share
    comment: str = ""
    answer: str = ""


@with_config(ConfigDict(extra="forbid"))
@dataclass(frozen=True)
class Overrides:
    tolerance: float | None = None
    points: dict[str, float] = field(default_factory=dict)  # by part; 0 drops it
    aliases: dict[str, str] = field(default_factory=dict)  # as the download has it -> roster id
    marks: tuple[Decision, ...] = ()
    stamp: str = ""  # which writing of the file this is, so that edits can be told from age


def load_overrides(folder: Path, parts: Mapping[str, float]) -> Overrides:
    path = folder / FILE_NAME
    overrides = load_versioned(path, Overrides, FORMAT_VERSION)
    check_overrides(overrides, parts, f"{path}: ")
    return overrides


def check_overrides(overrides: Overrides, parts: Mapping[str, float], place: str = "") -> None:
    if overrides.tolerance is not None and not 0 <= overrides.tolerance < 1:
        raise InputError(f"{place}the tolerance is a share from 0 to below 1; 0.01 means 1 %")
    for part, points in overrides.points.items():
        if part not in parts:
            raise InputError(f"{place}the exam has no part {part!r}; it has {', '.join(parts)}")
        if not (math.isfinite(points) and points >= 0):
            raise InputError(f"{place}part {part} cannot be worth {points:g} points")
    for mark in overrides.marks:
        if mark.points is not None and not 0 <= mark.points <= mark.out_of + 1e-9 < math.inf:
            raise InputError(
                f"{place}the mark for {mark.student}, part {mark.part}, "
                f"is not between 0 and {mark.out_of:g}"
            )


def save_overrides(overrides: Overrides, folder: Path) -> None:
    fields = {"format": FORMAT_VERSION, **asdict(overrides)}
    write_atomically(folder / FILE_NAME, json.dumps(fields, ensure_ascii=False, indent=2) + "\n")
