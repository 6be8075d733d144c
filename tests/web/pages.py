"""Using the site as a browser without scripts does."""

from functools import cached_property

from bs4 import BeautifulSoup

from zgrade.notation.printer import to_text
from zgrade.notation.reader import parse


class Visitor:
    def __init__(self, client):
        self.client = client

    def get(self, path, query=None):
        return Page(self, self.client.get(path, query_string=query, follow_redirects=True))

    def post(self, path, fields, address="127.0.0.1"):
        return Page(
            self, self.client.post(path, data=fields, environ_base={"REMOTE_ADDR": address})
        )


class Page:
    def __init__(self, visitor, response):
        self.visitor, self.response = visitor, response
        self.status, self.html = response.status_code, response.text
        self.path = response.request.full_path.rstrip("?")

    @cached_property
    def soup(self):
        return BeautifulSoup(self.html, "html.parser")

    def all(self, selector):
        return self.soup.select(selector)

    def text(self, selector):
        (element,) = self.all(selector)
        return " ".join(element.get_text().split())

    def fields(self):
        """What the browser would send from the page's first form."""
        fields = {}
        for field in self.soup.form.select("input[name], select"):
            if field.name == "select":
                fields[field["name"]] = field.select_one("[selected]")["value"]
            elif field["type"] not in ("radio", "checkbox") or field.has_attr("checked"):
                fields[field["name"]] = field["value"]
        return fields

    def press(self, words, typed=None):
        button = next(each for each in self.all("button") if words in each.get_text())
        fields = self.fields() | (typed or {}) | {"action": button.get("value", "")}
        return self.visitor.post(self.path, fields)


def as_text(answers):
    """Fields that give each answer in its text box, not in a grid."""
    return answers | {f"{name}-mode": "text" for name in answers}


def in_grid(grid, matrix):
    """Fields that put a matrix in printed notation into a grid, such as "b-M"."""
    rows = parse(matrix).rows
    fields = {f"{grid}-rows": str(len(rows)), f"{grid}-columns": str(len(rows[0]))}
    for row, entries in enumerate(rows, start=1):
        for column, entry in enumerate(entries, start=1):
            fields[f"{grid}-{row}-{column}"] = to_text(entry)
    return fields
