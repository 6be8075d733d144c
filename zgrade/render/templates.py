"""Sandboxed Jinja templates, each of which a user's folder can replace."""

import traceback
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path

from jinja2 import FileSystemLoader, StrictUndefined, TemplateNotFound, TemplateSyntaxError
from jinja2.sandbox import ImmutableSandboxedEnvironment

from zgrade.errors import InputError
from zgrade.files import bundled


def fill_template(name: str, values: Mapping[str, object], templates: Path | None = None) -> str:
    """Fill a template such as "latex/document.tex", taken from `templates` if it is there.

    HTML templates escape their values; the others are given theirs ready to print.
    """
    if templates is not None and not templates.is_dir():
        raise InputError(f"{templates}: no such folder of templates")
    try:
        environment = _environment(templates and templates.resolve(), name.startswith("html/"))
        return environment.get_template(name).render(values)
    except TemplateSyntaxError as error:
        place = f"{error.filename or name}, line {error.lineno}"
        raise InputError(f"{place}: faulty template: {error.message}") from None
    except Exception as error:  # an expression in a template can raise anything
        if templates is None:
            raise
        cause = f"there is no template {error}" if isinstance(error, TemplateNotFound) else error
        raise InputError(f"{_place(error, templates, name)}: faulty template: {cause}") from None


def _place(error: Exception, templates: Path, name: str) -> str:
    """Jinja puts the lines of templates into the traceback."""
    frames = reversed(traceback.extract_tb(error.__traceback__))
    frame = next((frame for frame in frames if not frame.filename.endswith(".py")), None)
    return f"{frame.filename}, line {frame.lineno}" if frame else str(templates / name)


@lru_cache(maxsize=16)
def _environment(templates: Path | None, html: bool) -> ImmutableSandboxedEnvironment:
    folders = [folder for folder in (templates, bundled("templates")) if folder]
    environment = ImmutableSandboxedEnvironment(
        loader=FileSystemLoader(folders, encoding="utf-8-sig"),
        undefined=StrictUndefined,
        autoescape=html,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    if html:
        return environment
    # LaTeX and Typst are full of braces and hashes.
    return environment.overlay(
        block_start_string="<%",
        block_end_string="%>",
        variable_start_string="<<",
        variable_end_string=">>",
        comment_start_string="<#",
        comment_end_string="#>",
    )
