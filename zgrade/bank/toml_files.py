"""Reading a TOML file into a schema, with errors in the author's terms."""

import codecs
import re
import tomllib
import typing
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, ValidationError

from zgrade.errors import InputError, check_format, did_you_mean

LARGEST_FILE = 1_000_000
_MENDS = (  # for a line that is not TOML; the first that fits is offered
    (r"[“”]|[=\[,]\s*[‘’]", "use straight quotes, not curly ones"),
    (r"^[^'\"]*\xa0", "it has a no-break space, as text copied from a page may; type it again"),
    (r"^\s*```", "delete this line, which only marks where the file starts or ends"),
    (r'=\s*".*\\', "put LaTeX in 'single quotes', which keep backslashes"),
    (r"=\s*'[^']*\w'\w", "put text with an apostrophe between three single quotes"),
    (
        r"^\s*\[\[?(part|problem)\]",
        "write [[part]] or [[problem]], with double brackets, each time",
    ),
    (r"=\s*\d+,\d", "write a decimal with a point"),
    (r"=\s*[^\s'\"\[{]", "put the value in quotes"),
)
_LIMITS = {
    "too_long": "there are {actual_length}, and the limit is {max_length}",
    "too_short": "there are {actual_length}, and at least {min_length} must be given",
    "greater_than": "should be greater than {gt:g}, not {value}",
    "greater_than_equal": "should be at least {ge:g}, not {value}",
    "less_than_equal": "it is {value}, and the limit is {le:g}",
}


class Schema(BaseModel):
    """A table of a TOML file. An unknown field is an error, since it is usually a typo."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


_FORMAT_VERSION = 1  # of exam files and of problem files
SchemaType = TypeVar("SchemaType", bound=Schema)


def _number_as_text(value: object) -> object:
    return str(value) if isinstance(value, int | float) and not isinstance(value, bool) else value


def _with_dollars(markup: str) -> str:
    """LaTeX's other brackets round mathematics mean the same."""
    markup = re.sub(r"(?s)(?<!\\)\\\((.{1,5000}?)\\\)", r"$\1$", markup)
    return re.sub(r"(?s)(?<!\\)\\\[(.{1,5000}?)\\\]", r"$$\1$$", markup)


Text = Annotated[str, BeforeValidator(_number_as_text)]
Markup = Annotated[str, AfterValidator(_with_dollars)]


def read_toml(path: Path, schema: type[SchemaType]) -> SchemaType:
    text = read_text(path)
    try:
        table = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}{_advice(text, str(error))}") from None
    if isinstance(table.get("format"), int):
        check_format(path, table["format"], _FORMAT_VERSION)
    _refuse_swallowed_backslashes(path, table, ())
    try:
        return schema.model_validate(table)
    except ValidationError as error:
        faults = (f"{path}: {_describe(fault, schema)}" for fault in error.errors()[:5])
        raise InputError("\n".join(faults)) from None


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as stream:
            raw = stream.read(LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None
    if len(raw) > LARGEST_FILE:
        raise InputError(f"{path}: larger than the limit of {LARGEST_FILE:,} bytes")
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = raw.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}: line {line} is not UTF-8; save the file as UTF-8") from None
    return re.sub(r"\r\n?", "\n", text)


def _advice(text: str, message: str) -> str:
    place = re.search(r"line (\d+)", message)
    line = text.split("\n")[int(place[1]) - 1] if place else text.rpartition("\n")[2]
    if "overwrite" in message and "=" in line:
        return "; this field is given twice"
    return next((f"; {mend}" for sign, mend in _MENDS if re.search(sign, line)), "")


def _refuse_swallowed_backslashes(path: Path, value: object, place: tuple[str | int, ...]) -> None:
    """In double quotes TOML reads the start of \\frac, \\beta or \\tau as a control character."""
    if isinstance(value, dict | list):
        for name, item in value.items() if isinstance(value, dict) else enumerate(value):
            _refuse_swallowed_backslashes(path, item, (*place, name))
    elif isinstance(value, str) and re.search(r"[\f\b\r]|\t(au|heta|imes|ext|frac|op?)\b", value):
        raise InputError(
            f"{path}: {_place(place)}: a backslash was read as a control character; "
            "put LaTeX in 'single quotes'"
        )


def _place(location: tuple[str | int, ...]) -> str:
    """("part", 1, "points") is "part 2, points"."""
    words = (f" {step + 1}" if isinstance(step, int) else f", {step}" for step in location)
    return "".join(words).removeprefix(", ")


def _describe(fault: Mapping[str, Any], schema: type[Schema]) -> str:
    location = fault["loc"]
    if fault["type"] == "missing":
        cause = "this field is required"
    elif fault["type"] == "extra_forbidden":
        fields = _fields_at(schema, location[:-1])
        cause = "unknown field" + (
            did_you_mean(str(location[-1]), fields) or f"; the fields are {', '.join(fields)}"
        )
        if location[-1] in schema.model_fields:
            cause = "move this line up, above the first [table]"
    elif fault["type"] == "string_too_short":
        cause = "it is empty"
    elif fault["type"] in _LIMITS:
        cause = _LIMITS[fault["type"]].format(**fault["ctx"], value=fault["input"])
    elif fault["type"] == "value_error":
        cause = fault["msg"].removeprefix("Value error, ")
    elif fault["type"] == "list_type" and isinstance(fault["input"], dict):
        cause = f"write [[{location[-1]}]], with double brackets"
    else:
        wanted = fault["msg"].removeprefix("Input ").partition(", unable")[0]
        cause = f"{wanted}, not {fault['input']!r:.60}"
    return f"{_place(location)}: {cause}" if location else cause


def _fields_at(schema: type[Schema], location: tuple[str | int, ...]) -> list[str]:
    inner: Any = schema
    for step in location:
        if isinstance(step, int):
            inner = typing.get_args(inner)[0]
        elif typing.get_origin(inner) is dict:
            inner = typing.get_args(inner)[1]
        else:
            inner = inner.model_fields[step].annotation
    return list(inner.model_fields)
