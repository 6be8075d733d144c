"""Print each dependency in pyproject.toml pinned to its lower bound, as pip constraints."""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
for requirement in project["project"]["dependencies"]:
    found = re.match(r"([\w.-]+)[^;]*?>= *([\w.]+)", requirement)
    if not found:
        sys.exit(f"pyproject.toml: {requirement} has no lower bound")
    print(f"{found[1]}=={found[2]}")
