"""`zgrade lti`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from zgrade.cli.shared import print_json, printable, warn
from zgrade.errors import InputError

if TYPE_CHECKING:
    from zgrade.lms.lti.tool import Tool

command = typer.Typer(help="Connect `serve --collect` to an LMS, by LTI 1.3.", no_args_is_help=True)

_MOODLE = {"auth_url": "auth", "token_url": "token", "keyset_url": "certs"}

Served = Annotated[Path, typer.Argument(metavar="DIR", help="The folder that is served.")]
Url = Annotated[str, typer.Option(help="The server's address, as for `serve --url`.")]
Issuer = Annotated[str, typer.Option(help="Moodle calls it the platform ID.")]
ClientId = Annotated[str, typer.Option(help="The one that the LMS has given zgrade.")]


def _many(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=f"{text} Repeatable.", show_default=False)


def _tool(served: Path) -> "Tool":
    from zgrade.lms.lti.tool import Tool

    if not served.is_dir():
        raise InputError(f"{served}: no such folder; name the one that you give to `zgrade serve`")
    return Tool(served)


@command.command()
def setup(served: Served, url: Url) -> None:
    """Print the addresses and the public key that the LMS asks for."""
    from zgrade.web.proxy import public_url

    base, key = public_url(url), _tool(served).public_key
    print(f"Tool, redirection and content selection URL: {base}/lti/launch")
    print(f"Initiate login URL: {base}/lti/login")
    print(f"Public keyset: {base}/lti/jwks")
    print(f"Or, if the LMS cannot fetch that, this RSA key:\n{key}", end="")


@command.command()
def canvas(served: Served, url: Url) -> None:
    """Print the JSON for a developer key in Canvas."""
    from zgrade.lms.lti.registration import canvas_configuration
    from zgrade.web.proxy import public_url

    print_json(canvas_configuration(_tool(served), public_url(url)))


@command.command()
def invite(served: Served, url: Url) -> None:
    """Print an address with which one LMS can register itself, within a week."""
    from zgrade.web.proxy import public_url

    print(f"{public_url(url)}/lti/register?invitation={_tool(served).invite()}")


@command.command()
def add(
    served: Served,
    issuer: Issuer,
    client_id: ClientId,
    deployment: Annotated[list[str] | None, _many("ID", "A deployment that may launch.")] = None,
    auth_url: Annotated[str, typer.Option(help="For authentication requests.")] = "",
    token_url: Annotated[str, typer.Option(help="For access tokens.")] = "",
    keyset_url: Annotated[str, typer.Option(help="The LMS's public keys.")] = "",
    moodle: Annotated[
        bool, typer.Option("--moodle", help="Work those three out from the issuer.")
    ] = False,
    site: Annotated[list[str] | None, _many("URL", "A further site that may frame it.")] = None,
    course: Annotated[list[str] | None, _many("ID", "Let in only these courses.")] = None,
    token_audience: Annotated[str, typer.Option(help="If it is not the token URL.")] = "",
) -> None:
    """Register an LMS, or add to its registration. A running server sees it at once."""
    from zgrade.lms.lti.platforms import HOSTED_CANVAS, Platform

    issuer = issuer.strip().rstrip("/") if moodle else issuer.strip()  # as Moodle sends it
    tool, key = _tool(served), (issuer, client_id.strip())
    old = tool.platform(*key)
    texts = {"auth_url": auth_url, "token_url": token_url, "keyset_url": keyset_url}
    if moodle:
        texts = {x: url or f"{key[0]}/mod/lti/{_MOODLE[x]}.php" for x, url in texts.items()}
    lists = {"deployments": deployment, "sites": site, "courses": course}
    needed = texts | {"deployment": "".join(deployment or ())}
    if not old and (missing := [name for name, text in needed.items() if not text.strip()]):
        options = ", ".join(f"--{name.replace('_', '-')}" for name in missing)
        raise InputError(f"this LMS is not registered yet, so it needs {options}")
    texts["token_audience"] = token_audience
    fields: dict[str, Any] = {x: text.strip() or getattr(old, x, "") for x, text in texts.items()}
    for name, new in lists.items():
        fields[name] = tuple(dict.fromkeys([*getattr(old, name, ()), *map(str.strip, new or ())]))
    platform = Platform(*key, **fields)
    _ = tool.private_key
    tool.save(platform)
    print(f"Registered {printable(platform.issuer)} in {tool.folder}")
    if platform.issuer == HOSTED_CANVAS and not platform.sites:
        warn("Canvas shows the tool in a frame on your school's own site, so add it with --site")


@command.command()
def remove(served: Served, issuer: Issuer, client_id: ClientId) -> None:
    """Stop letting an LMS in. Its classes and their marks stay."""
    tool = _tool(served)
    if not (platform := tool.platform(issuer, client_id)):
        raise InputError("no LMS has that issuer and client id; see `zgrade lti list`")
    tool.remove(platform)


@command.command("list")
def list_all(served: Served) -> None:
    """List the registered LMSs, and the folder of each course's class."""
    from zgrade.workflows.collect.course import Course

    for platform in _tool(served).platforms:
        lists = {"deployments": platform.deployments, "courses": platform.courses}
        limits = "; ".join(f"{name} {', '.join(ids) or 'any'}" for name, ids in lists.items())
        print(printable(f"{platform.issuer}: client id {platform.client_id}; {limits}"))
    for room in Course(served).classrooms():
        if linked := room.course:
            where = f"course {linked.context} ({linked.title}) of client id {linked.client_id}"
            print(printable(f"{room.name} in {where}: {room.folder.path}"))


@command.command()
def unlink(
    exam_dir: Annotated[Path, typer.Argument(help="The folder that `zgrade generate` wrote.")],
) -> None:
    """Free an exam's own record from the first course that opened it, such as a trial one."""
    from zgrade.workflows.collect.course import unlink
    from zgrade.workflows.grade.exam_folder import ExamFolder

    course = unlink(ExamFolder(exam_dir).record)
    print(printable(f"Unlinked {course.title or course.context}. What it handed in is on record."))
