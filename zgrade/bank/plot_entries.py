"""What a `[plot.name]` table of a problem file may say."""

from typing import Literal, Self

from pydantic import Field, model_validator

from zgrade.bank.toml_files import Schema, Text

_FIELDS = {  # the first is required
    "step": ("system", "T", "samples", "label"),
    "impulse": ("system", "T", "samples", "label"),
    "pole-zero": ("system",),
    "root-locus": ("system",),
    "bode": ("system", "T", "label"),
    "nyquist": ("system", "label"),
    "loop": ("forward", "feedback", "before", "input", "output"),
    "panel": ("of", "numbered"),
}


class PlotEntry(Schema):
    type: Literal["step", "impulse", "pole-zero", "root-locus", "bode", "nyquist", "loop", "panel"]
    small: bool = False
    system: Text = ""
    T: Text = ""
    samples: int = Field(default=0, ge=2, le=200)
    label: str = ""
    forward: list[Text] = Field(default=[], max_length=12)
    feedback: list[Text] | None = Field(default=None, max_length=12)
    before: list[Text] = Field(default=[], max_length=12)
    input: str = "r"
    output: str = "y"
    of: list[str] = Field(default=[], max_length=12)
    numbered: bool = False

    @property
    def elements(self) -> list[str]:
        """Of a loop, each as LaTeX with placeholders."""
        return [*self.before, *self.forward, *(self.feedback or ())]

    @model_validator(mode="after")
    def _fits_its_type(self) -> Self:
        fields = _FIELDS[self.type]
        if not getattr(self, fields[0]):
            raise ValueError(f"a plot of type {self.type} needs `{fields[0]}`")
        if stray := self.model_fields_set - {"type", "small", *fields}:
            takes = ", ".join(fields)
            raise ValueError(f"a plot of type {self.type} has no `{min(stray)}`; it takes {takes}")
        return self
