import re

import pytest

from tests.web.instructor.visits import Person


@pytest.fixture
def owner(folder):
    return Person.opening(folder)


def routes(app):
    for rule in app.url_map.iter_rules():
        if not rule.endpoint.endswith(("static", "mathematics")):
            yield re.sub(r"<.*?>", "1", rule.rule), "POST" if "POST" in rule.methods else "GET"


def test_every_route_needs_the_link(owner):
    stranger = owner.app.test_client()
    assert len(list(routes(owner.app))) > 15
    for path, method in [*routes(owner.app), ("/?token=", "GET"), ("/?token=wröng", "GET")]:
        reply = stranger.open(path, method=method)
        assert (reply.status_code, "Midterm" in reply.text) == (403, False), path


def test_the_browsers_link_works_once(owner):
    link = f"/?token={owner.app.extensions['zgrade'].opening_secret}"
    assert [Person(owner.app, link).status for _ in range(2)] == [200, 403]


@pytest.mark.parametrize(
    ("host", "status"),
    [("127.0.0.1:9", 303), ("[::1]:9", 303), ("site.example", 400), ("localhost.example", 400)],
)
def test_the_host_header(owner, host, status):
    link = f"/?token={owner.app.extensions['zgrade'].secret}"
    assert owner.app.test_client().get(link, headers={"Host": host}).status_code == status


@pytest.mark.parametrize(
    "foreign",
    [
        {"headers": {"Origin": "http://localhost:8000"}},
        {"headers": {"Origin": "null"}},
        {"headers": {"Sec-Fetch-Site": "same-site"}},
        {"form": ""},
    ],
)
def test_a_post_from_elsewhere_is_refused(owner, foreign):
    assert owner.get("/part/1a").submit(".decide", choice="full", **foreign).status == 403
    assert "3 answers are waiting" in owner.get("/").text()


def test_a_markers_link_is_limited_lasts_and_can_be_revoked(owner, folder):
    owner.get("/part/1a").submit(".decide", choice="full")
    action = owner.one("form[action^='/undo']")["action"]
    other = owner.invite("Other")
    link = owner.one("#link")["value"]
    assert link.partition("=")[2].encode() not in (folder / "record.sqlite").read_bytes()
    assert [other.get(path).status for path in ("/scheme", "/files", "/markers")] == [403] * 3
    secret = other.get("/").one("[name=form]")["value"]
    assert other.client.post(action, data={"form": secret}).status_code == 422
    assert Person(Person.opening(folder).app, link).status == 200
    owner.get("/markers").submit("[action$=revoke]")
    assert (other.get("/").status, Person(owner.app, link).status) == (403, 403)


def test_the_students_server_has_none_of_its_routes(owner, visitor):
    for path, method in routes(owner.app):
        if path != "/":
            assert visitor.client.open(path, method=method).status_code == 404, path
