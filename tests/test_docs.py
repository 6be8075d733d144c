"""The commands and examples in the manual run, page by page, in a scratch folder.

A block that starts with a comment naming a file is saved as that file.
"""

import doctest
import importlib
import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest

import zgrade
from zgrade.files import bundled

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def read(path):
    return path.read_text(encoding="utf-8")


def blocks(page):
    return re.findall(r"(?ms)^```(\w*)\n(.*?)^```", read(page))


def run_page(page, cli):
    """Returns how many examples ran."""
    ran = 0
    for language, text in blocks(page):
        if named := re.match(r"# (\S+\.(?:toml|py))\n", text):
            Path(named[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(named[1]).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(text, {})
            ran += 1
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(text, {}, page.name, None, 0)
            assert not doctest.DocTestRunner().run(example).failed
            ran += 1
        elif language == "sh":
            for line in re.findall(r"(?m)^zgrade (?!serve|practice|mark)(.*)", text):
                small = re.sub(r"--variants \d\d+", "--variants 3", line)
                run = cli(*shlex.split(small, comments=True))
                assert run.code == (1 if "exits with 1" in line else 0), (line, run.out, run.err)
                ran += 1
    return ran


@pytest.mark.parametrize(
    "name",
    [
        "README.md",
        *(
            f"docs/{n}.md"
            for n in ("instructors", "authoring", "reference", "grading", "templates", "homework")
        ),
    ],
)
@pytest.mark.slow
def test_the_examples_run(name, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(bundled("examples"), "examples")
    assert run_page(ROOT / name, cli)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"(?s)```.*?```|`[^`\n]*`", "", read(page))
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"(?m)^#+ (.*)", read(path))
            assert anchor in {re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles}


def test_the_catalogue_is_current(cli):
    assert read(ROOT / "docs" / "catalogue.md") == cli("list", "--markdown").out


def test_the_layers_described_are_the_ones_enforced():
    contract, *_ = tomllib.loads(read(ROOT / "pyproject.toml"))["tool"]["importlinter"]["contracts"]
    described = re.findall(r"(?m)^\| `(\w+)` \|", read(ROOT / "docs" / "architecture.md"))
    assert described == contract["layers"][::-1]


def test_the_architecture_maps_every_package():
    page, top = read(ROOT / "docs" / "architecture.md"), ROOT / "zgrade"
    packages = [path.parent.relative_to(top).as_posix() for path in top.glob("*/**/__init__.py")]
    assert len(packages) > 50
    assert [name for name in packages if f"`{name}`" not in page] == []


def test_the_architectures_excerpts_are_in_their_files():
    excerpts = [
        text for kind, text in blocks(ROOT / "docs" / "architecture.md") if kind == "python"
    ]
    assert excerpts
    for heading, *lines in map(str.splitlines, excerpts):
        source = iter(read(ROOT / heading.removeprefix("# ")).splitlines())
        assert [x for x in lines if x.strip(". ") and x not in source] == [], heading


def test_the_reference_names_every_command_and_public_name(cli):
    reference = read(ROOT / "docs" / "reference.md")
    commands = re.findall(r"(?m)^  (\w+)  ", cli("--help").out.partition("Commands:")[2])
    assert len(commands) > 10
    assert [name for name in commands if f"`zgrade {name}" not in reference] == []
    assert [name for name in zgrade.__all__ if not re.search(rf"[`.]{name}\b", reference)] == []


def test_docstring_examples_run():
    sources = [path for path in (ROOT / "zgrade").rglob("*.py") if ">>> " in read(path)]
    assert sources
    for path in sources:
        module = importlib.import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
        assert not doctest.testmod(module).failed, path
