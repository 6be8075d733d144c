"""A course's server in this process, registered with the stand-in LMS, and browsers for both."""

import re
import time
from functools import cache
from urllib.parse import parse_qsl, urlsplit

import pytest
import requests
from cryptography.hazmat.primitives import serialization
from werkzeug.test import Client

from tests.grading.sample_exam import STUDENTS, keys
from tests.lms.lti.stand_in import installed_at, key
from tests.web.course.school import School
from tests.web.pages import Page, as_text
from zgrade.grading.record import lms_course
from zgrade.lms.lti.platforms import Platform
from zgrade.workflows.collect.courier import Courier
from zgrade.workflows.collect.enrolment import candidate_of

in_both = pytest.mark.parametrize("lms", ["moodle", "canvas"], indirect=True)
in_canvas = pytest.mark.parametrize("lms", ["canvas"], indirect=True)

URL = "https://tool.example.org/zgrade"  # nothing is sent there: the server is called directly


@cache
def private_pem(name):
    forms = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8
    return key(name).private_bytes(*forms, serialization.NoEncryption())


def give_key(served):
    """One for all tests, since making a key is slow."""
    (served / "lti").mkdir(exist_ok=True)
    (served / "lti" / "private-key.pem").write_bytes(private_pem("tool"))


def platform_of(lms, **more):
    addresses = lms.auth_url, lms.token_url, lms.keyset_url
    fields = {"deployments": (lms.deployment,), "sites": (lms.url,)} | more
    return Platform(lms.issuer, lms.client_id, *addresses, **fields)


class Tab:
    """A browser without scripts. It has its own cookies, which outlast a restart of the server."""

    def __init__(self, school):
        self.school = school
        self.client = Client(lambda *call: school.app(*call))

    def get(self, url, **options):
        return Page(self, self.client.get(_path(url), follow_redirects=True, **options))

    def post(self, url, fields, **options):
        return Page(
            self, self.client.post(_path(url), data=fields, follow_redirects=True, **options)
        )

    def log_in(self, user, place, sign=None, lms=None):
        """Gives the fields of the launch."""
        lms = lms or self.school.lms
        reply = self.client.post(_path(lms.tool.login_url), data=lms.login_fields(user, place))
        assert reply.location.startswith(f"{lms.auth_url}?"), reply.text
        return lms.authorize(dict(parse_qsl(urlsplit(reply.location).query)), sign)

    def launch(self, user, place, sign=None, lms=None):
        return self.post(f"{self.school.url}/lti/launch", self.log_in(user, place, sign, lms))


def _path(url):
    return urlsplit(url)._replace(scheme="", netloc="").geturl()


def press(page, words, typed=None):
    """A button, in whichever form it is."""
    button = next(x for x in page.all("button") if words in f"{x.text} {x.get('aria-label')}")
    form = button.find_parent("form")
    fields = {
        box["name"]: box.get("value", "")
        for box in form.select("input[name]")
        if box.get("type") not in ("radio", "checkbox") or box.has_attr("checked")
    }
    fields |= {x.parent["name"]: x["value"] for x in form.select("option[selected]")}
    fields |= {button["name"]: button["value"]} if button.has_attr("name") else {}
    fields |= typed or {}
    if form["action"].startswith("http://localhost:"):
        return requests.post(form["action"], fields, timeout=10)
    return page.visitor.post(form["action"], fields)


def follow(page, words):
    return page.visitor.get(next(x for x in page.all("a") if words in x.text)["href"])


def root_of(page):
    """Of a marking page."""
    return page.all(".brand")[0]["href"].rstrip("/")


def cookies(tab):
    return list(tab.client._cookies.values())


def notices(page):
    return " ".join(" ".join(each.text.split()) for each in page.all(".notice"))


def receipt(page):
    assert page.all("#receipt"), (page.status, notices(page))
    return re.search(r"R-\w{4}-\w{4}", page.text("#receipt"))[0]


class LinkedSchool(School):
    """Its LMS has one course, with a teacher, the sample exam's students and a link to `exam`."""

    def __init__(self, staff, folder, cli, lms, exam="midterm", out_of=30):
        self.lms, self.exam, self.clock, self.ahead = lms, folder / exam, time.time, 0
        super().__init__(staff, folder, cli, URL)
        lms.fetch = lambda url: Tab(self).get(url).response.json
        course = lms.add_course("Digital Control")
        self.link = lms.add_link(course, "Midterm", {"exam": exam}, out_of)
        self.column, self.enrol = self.link.column, course.enrol
        self.teacher = course.enrol("t1", "teacher", name="Sample Teacher")
        self.students = [
            course.enrol(f"u{n}", name=x.name, number=x.id, email=x.email, login=x.login)
            for n, x in enumerate(STUDENTS)
        ]

    def register(self):
        give_key(self.folder)
        self.campus.tool.save(platform_of(self.lms))
        self.lms.tool = installed_at(self.url)
        return self

    def restart(self, released=False):
        super().restart(released)
        self.courier = Courier(self.course, self.campus.tool, lambda: self.clock() + self.ahead)

    def wait(self, seconds=2):
        """The courier makes a round, once its clock has been put forward."""
        self.ahead += seconds
        self.courier.make_rounds()

    def launch(self, user, link=None):
        return Tab(self).launch(user, link or self.link)

    def hand_in(self, user, answers, link=None):
        """Whatever is queried."""
        page = press(self.launch(user, link), "Hand in", as_text(answers))
        return receipt(press(page, "Hand in") if page.all("#queries") else page)

    def paper_of(self, user, link=None):
        """For each problem of the sample exam, whose variant they have."""
        self.launch(user, link)
        room = next(x for x in self.course.classrooms() if self._is_for(x, link or self.link))
        with room.record.reading() as db:
            member = lms_course.find(db, lms_course.Member, user.id)
        return tuple(int(code[-4:]) for code in candidate_of(room.exam, member).variants)

    def _is_for(self, room, link):
        return room.course and room.course.context == link.course.id

    def right_answers(self, user, link=None):
        paper = self.paper_of(user, link)
        return {part: keys(paper[int(part[0]) - 1])[part] for part in keys(0)}

    def rules(self, *arguments):
        run = self.cli("homework", self.exam, *arguments)
        assert run.code == 0, run.err
        return run.out

    def screen(self, link=None):
        """The instructor's Hand-in screen."""
        return follow(self.launch(self.teacher, link), "Hand-in")
