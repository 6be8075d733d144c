"""The examples in the students' and the serving manual do what they say."""

import io
import json
import re
import shlex
from pathlib import Path

DOCS = Path(__file__).parents[2] / "docs"


def examples(page, language):
    text = (DOCS / page).read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def test_the_students_commands_run(cli, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO())
    commands = [
        shlex.split(line)[1:] for line in "".join(examples("students.md", "sh")).splitlines()
    ]
    codes = {words[0]: cli(*words).code for words in commands if words[0] != "serve"}
    assert codes == {"practice": 0, "show": 0, "check": 1}


def test_the_api_gives_the_reply_shown(visitor):
    body = re.search(r"-d '(.*)'", examples("serving.md", "sh")[-1])[1]
    (shown,) = examples("serving.md", "json")
    assert visitor.client.post("/api/compare", data=body).json == json.loads(shown)
