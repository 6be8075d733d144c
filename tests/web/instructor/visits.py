"""Using the marking page as a browser without scripts does."""

from bs4 import BeautifulSoup

from zgrade.web.instructor.app import create_app
from zgrade.web.instructor.office import Office
from zgrade.workflows.grade.desk import Desk
from zgrade.workflows.grade.exam_folder import ExamFolder


class Person:
    def __init__(self, app, link):
        self.app, self.client = app, app.test_client()
        self.get(link)

    @staticmethod
    def opening(folder):
        office = Office(Desk(ExamFolder(folder)), owner="Owner")
        return Person(create_app(office), f"/?token={office.secret}")

    def invite(self, name):
        self.get("/markers").submit("form.line", name=name)
        return Person(self.app, self.one("#link")["value"])

    def get(self, path):
        return self._shown(self.client.get(path, follow_redirects=True))

    def submit(self, selector, headers=None, **fields):
        form = self.one(selector)
        data = {}
        for field in form.select("input[name], textarea"):
            if field.get("type") not in ("checkbox", "radio", "file") or field.has_attr("checked"):
                usual = "on" if field.get("type") == "checkbox" else field.text
                data.setdefault(field["name"], []).append(field.get("value", usual))
        data |= {name.replace("_", "-"): value for name, value in fields.items()}
        path = form.get("action", self.path)
        return self._shown(
            self.client.post(path, data=data, headers=headers, follow_redirects=True)
        )

    def open_answer(self, student, part):
        cases = self.app.extensions["zgrade"].desk.now().cases.values()
        (ref,) = (x.ref for x in cases if (x.result.student, x.part) == (student, part))
        return self.get(f"/answer/{ref}")

    def _shown(self, response):
        self.response, self.status = response, response.status_code
        self.path = response.request.full_path.rstrip("?")
        if response.mimetype == "text/html":
            self.soup = BeautifulSoup(response.text, "html.parser")
        return self

    def one(self, selector):
        return self.soup.select_one(selector)

    def text(self, selector="main"):
        return " ".join(self.one(selector).get_text(" ").split())
