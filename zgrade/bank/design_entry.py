"""What the `[part.design]` table of a problem file may say."""

import re
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from zgrade.bank.toml_files import Schema, Text
from zgrade.equivalence.design.specifications import (
    ERRORS,
    MARGINS,
    OF_THE_RESPONSE,
    SPECIFICATIONS,
)

_SYSTEM = ("G", "controller", "A", "B", "C", "T")
_OF_A_LOOP = ("T", "type", *ERRORS, *OF_THE_RESPONSE, "band", *MARGINS)
# For each thing to find: the fields that it needs, and those that it may have.
_FIELDS = {
    "gain": (("G",), ("controller", *_OF_A_LOOP)),
    "controller": (("G",), ("order", "structure", *_OF_A_LOOP)),
    "state-feedback": (("A", "B"), ("C", "T", *OF_THE_RESPONSE, "band", *MARGINS)),
    "observer": (("A", "C"), ()),
    "current-observer": (("A", "C"), ()),
}
_ALWAYS = ("find", "printed", "poles", "radius", "damping")


class DesignEntry(Schema):
    find: Literal["gain", "controller", "state-feedback", "observer", "current-observer"]
    G: Text = ""
    controller: Text = ""  # the fixed part, which the gain multiplies
    A: Text = ""
    B: Text = ""
    C: Text = ""
    T: Text = ""
    order: int | None = Field(default=None, ge=0)
    structure: str = ""
    poles: Text = ""
    radius: Text = ""
    damping: Text = ""
    type: Text = ""
    step_error: Text = ""
    ramp_error: Text = ""
    parabola_error: Text = ""
    overshoot: Text = ""
    settling: Text = ""
    band: float = Field(default=2, ge=0, lt=100)
    largest_control: Text = ""
    gain_margin: Text = ""
    phase_margin: Text = ""
    printed: bool = True  # if not, the author states the specifications in their own words

    @property
    def system(self) -> dict[str, str]:
        return {name: text for name in _SYSTEM if (text := getattr(self, name))}

    @property
    def limits(self) -> dict[str, str]:
        return {name: text for name in SPECIFICATIONS if (text := getattr(self, name))}

    @field_validator("gain_margin")
    @classmethod
    def _as_a_factor(cls, margin: str) -> str:
        found = re.fullmatch(r"(.+?)\s*dB", margin.strip())
        return f"10^(({found[1]})/20)" if found else margin

    @model_validator(mode="after")
    def _fields_fit(self) -> Self:
        needed, possible = _FIELDS[self.find]
        if missing := [name for name in needed if not getattr(self, name)]:
            raise ValueError(f'find = "{self.find}" needs `{missing[0]}`')
        if stray := self.model_fields_set - {*_ALWAYS, *needed, *possible}:
            raise ValueError(f'`{min(stray)}` does not go with find = "{self.find}"')
        if self.A and not self.C and (asked := self.limits.keys() & set(OF_THE_RESPONSE)):
            raise ValueError(f"`{min(asked)}` needs the output matrix `C`")
        return self
