"""Launches that must be refused, and what may frame the tool."""

import base64
import json
import time
from dataclasses import replace
from urllib.parse import urlsplit

import jwt
import pytest

from tests.grading.sample_exam import make_exam
from tests.lms.lti.stand_in import AGS, DEEP, LTI, installed_at, key
from tests.lms.lti.stand_in_site import running
from tests.web.course.linked_school import (
    URL,
    LinkedSchool,
    Tab,
    cookies,
    follow,
    notices,
    platform_of,
    press,
    root_of,
)

LAUNCH = f"{URL}/lti/launch"
OURS = {"Origin": "https://tool.example.org"}
CLIENT = "10000000000042"


@pytest.fixture(scope="module")
def shared(staff, tmp_path_factory):
    folder = make_exam(tmp_path_factory.mktemp("course") / "midterm").parent
    with running("moodle") as lms:
        yield LinkedSchool(staff, folder, None, lms).register()


def is_refused(page, why=""):
    is_shut = page.status == 403 and not page.all("[name=pass]")
    return is_shut and page.text("h1") == "This launch is refused" and why in notices(page)


def is_paper(page):
    return page.status == 200 and bool(page.all("[name=pass]"))


def launch_with(school, changes):
    """A claim that is changed to ... is left out, and times are counted from now."""

    def sign(claims):
        times = {x: time.time() + y for x, y in changes.items() if type(y) is int and len(x) == 3}
        claims = {x: y for x, y in (claims | changes | times).items() if y is not ...}
        header = {"kid": school.lms.key_name}
        return jwt.api_jws.encode(json.dumps(claims).encode(), key(header["kid"]), "RS256", header)

    return Tab(school).launch(school.students[0], school.link, sign)


@pytest.mark.parametrize(
    ("changes", "why"),
    [
        ({"iat": -90, "exp": -30}, "expired"),
        ({"iat": -3600, "exp": 3600}, "expired"),
        ({"iat": 600, "exp": 660}, "future"),
        ({"nbf": 600}, "future"),
        ({"exp": ...}, "when it expires"),
        ({"iat": "today"}, "when it was made"),
        ({"exp": float("nan")}, "expired"),
        ({"aud": "other"}, "not meant"),
        ({"aud": ...}, "not meant"),
        ({"aud": [CLIENT, "other"], "azp": CLIENT}, "not meant"),
        ({"aud": ["other", CLIENT]}, "not meant"),
        ({"azp": "other"}, "not meant"),
        ({"iss": "https://other.example.org"}, "another LMS"),
        ({"nonce": "other"}, "another login"),
        ({"nonce": ...}, "another login"),
        ({f"{LTI}deployment_id": "2"}, "deployment"),
        ({f"{LTI}deployment_id": ...}, "deployment"),
        ({f"{LTI}version": "1.1"}, "version"),
        ({f"{LTI}message_type": "LtiSubmissionReviewRequest"}, ""),
        ({f"{LTI}message_type": ["LtiResourceLinkRequest"]}, ""),
        ({f"{LTI}message_type": "LtiDeepLinkingRequest"}, "Deep Linking"),
        ({f"{LTI}resource_link": ...}, "Resource Link"),
        ({f"{LTI}resource_link": "1"}, "malformed"),
        ({f"{LTI}roles": ...}, "Roles"),
        ({f"{LTI}roles": "Instructor"}, "roles"),
        ({"sub": ...}, "user"),
        ({"sub": {"id": 1}}, ""),
        ({"sub": "\ud800"}, "sub"),
        ({AGS: {"scope": 7}}, "faulty"),
    ],
)
def test_a_launch_with_a_wrong_claim_is_refused(shared, changes, why):
    page = launch_with(shared, changes)
    assert is_refused(page, why), notices(page)


@pytest.mark.parametrize(
    "changes",
    [
        {"aud": [CLIENT], "azp": CLIENT},
        {"iat": 20, "nbf": 20},
        {"name": None, "email": None, f"{LTI}lis": None, f"{LTI}ext": []},
        {f"{LTI}roles": []},
        {f"{LTI}context": ...},
        {AGS: {"scope": [], "lineitem": None}},
    ],
)
def test_what_platforms_may_vary_is_let_in(shared, changes):
    page = launch_with(shared, changes)
    assert is_paper(page), notices(page)


def _part(value):
    return base64.urlsafe_b64encode(json.dumps(value).encode()).rstrip(b"=").decode()


def _as_teacher(lms, claims):
    head, _, signature = lms.sign(claims).split(".")
    return f"{head}.{_part(claims | {f'{LTI}roles': ['Instructor']})}.{signature}"


FORGERIES = {
    "another key": lambda lms, x: jwt.encode(x, key("tool"), "RS256", {"kid": "first"}),
    "an unknown key": lambda lms, x: jwt.encode(x, key("tool"), "RS256", {"kid": "tool"}),
    "no key id": lambda lms, x: jwt.encode(x, key("first"), "RS256"),
    "alg none": lambda lms, x: jwt.encode(x, None, "none", {"kid": "first"}),
    "HMAC": lambda lms, x: jwt.encode(x, lms.key_set()["keys"][0]["n"], "HS256", {"kid": "first"}),
    "no signature": lambda lms, x: lms.sign(x).rpartition(".")[0] + ".",
    "changed claims": _as_teacher,
    "empty": lambda lms, x: "",
    "not base 64": lambda lms, x: "é.é.é",
    "lists": lambda lms, x: f"{_part([])}.{_part([])}.x",
    "a list as key id": lambda lms, x: f"{_part({'alg': 'RS256', 'kid': []})}.{_part(x)}.x",
}


@pytest.mark.parametrize("name", FORGERIES)
def test_a_token_that_the_lms_did_not_sign_is_refused(shared, name):
    page = Tab(shared).launch(shared.teacher, shared.link, lambda x: FORGERIES[name](shared.lms, x))
    assert is_refused(page)


def test_a_launch_works_once(linked):
    tab = Tab(linked)
    fields = tab.log_in(linked.students[0], linked.link)
    (cookie,) = cookies(tab)
    assert is_paper(tab.post(LAUNCH, fields))
    assert is_refused(tab.post(LAUNCH, fields), "used before")  # as when the page is reloaded
    assert is_refused(tab.post(LAUNCH, fields | {"proof": cookie.value}, headers=OURS), "used")
    fresh = tab.log_in(linked.students[0], linked.link)
    assert is_refused(tab.post(LAUNCH, fresh | {"id_token": fields["id_token"]}), "another login")
    linked.restart()
    assert is_refused(tab.post(LAUNCH, fields | {"proof": cookie.value}, headers=OURS))


def test_a_launch_works_only_in_the_browser_that_began_it(shared):
    own, other = Tab(shared), Tab(shared)
    fields = own.log_in(shared.students[0], shared.link)
    second = own.log_in(shared.students[0], shared.link)
    proof = cookies(own)[0].value
    other.log_in(shared.students[1], shared.link)
    (others,) = cookies(other)
    asked = other.post(LAUNCH, fields)
    assert asked.status == 403 and asked.all("#proof") and proof not in asked.html
    for shown, headers in [("", OURS), (others.value, OURS), (proof, {"Origin": shared.lms.url})]:
        assert is_refused(other.post(LAUNCH, fields | {"proof": shown}, headers=headers), "browser")
    assert is_paper(own.post(LAUNCH, second)) and is_paper(own.post(LAUNCH, fields))


def test_a_login_runs_out(shared, monkeypatch):
    tab, later = Tab(shared), time.time() + 700
    fields = tab.log_in(shared.students[0], shared.link)
    monkeypatch.setattr(time, "time", lambda: later)
    assert is_refused(tab.post(LAUNCH, fields), "too old")


@pytest.mark.parametrize(
    "fields", [{}, {"id_token": "x"}, {"id_token": "x", "state": "é\0"}, {"error": "<b>denied"}]
)
def test_a_malformed_launch_is_refused(shared, fields):
    page = Tab(shared).post(LAUNCH, fields)
    assert is_refused(page, fields.get("error", ""))


def test_a_login_needs_a_registered_lms_and_goes_nowhere_else(shared):
    asked = shared.lms.login_fields(shared.teacher, shared.link)
    for changes in ({"iss": "https://other.example.org"}, {"client_id": "2"}, {"login_hint": ""}):
        assert is_refused(Tab(shared).post(f"{URL}/lti/login", asked | changes))
    asked |= {"client_id": "", "target_link_uri": "https://other.example.org/"}
    reply = Tab(shared).client.get("/zgrade/lti/login", query_string=asked)
    assert reply.location.startswith(shared.lms.auth_url) and "other" not in reply.location


def test_a_return_address_must_be_a_web_address(shared):
    def sign(claims):
        claims[f"{DEEP}deep_linking_settings"]["deep_link_return_url"] = "javascript:alert(1)"
        return shared.lms.sign(claims)

    assert is_refused(Tab(shared).launch(shared.teacher, shared.link.course, sign), "return")


def test_the_lms_may_change_its_keys_or_fail_to_give_them(linked, lms, monkeypatch):
    one, sound = linked.students[0], lms.key_set
    assert is_paper(linked.launch(one)) and is_paper(linked.launch(one))
    assert lms.requests.count("keys") == 1
    lms.key_name = "tool"
    with lms.down():
        assert is_refused(linked.launch(one), "keys cannot be had")
    secret = {"kid": "tool", "kty": "oct", "k": "AQAB"}
    for key_set in ([], {"keys": ["x"]}, {"keys": [{"kid": "tool"}]}, {"keys": [secret]}):
        monkeypatch.setattr(lms, "key_set", lambda key_set=key_set: key_set)
        assert is_refused(linked.launch(one))
    monkeypatch.setattr(lms, "key_set", sound)
    assert is_paper(linked.launch(one))


def test_two_schools_with_one_issuer_are_kept_apart(linked):
    """They have the same ids for their courses and users, as two Canvases may."""
    one = linked.students[0]
    linked.hand_in(one, {"3a": "1/12"})
    with running("moodle") as other:
        other.issuer, other.client_id, other.key_name = linked.lms.issuer, "2", "tool"
        other.tool = installed_at(URL)
        linked.campus.tool.save(platform_of(other))
        page = Tab(linked).launch(one, linked.link, lms=other)
        assert "not handed in yet" in page.text("[aria-label='Where you stand']")
        assert is_refused(Tab(linked).launch(one, linked.link, other.sign))


def test_only_the_named_courses_are_let_in(linked, lms):
    linked.campus.tool.save(platform_of(lms, courses=(linked.link.course.id,)))
    other = lms.copy(linked.link, "A colleague's")
    for place in (other, other.course):
        assert is_refused(linked.launch(linked.teacher, place), f"id is {other.course.id}")
    assert is_paper(linked.launch(linked.students[0]))


def test_passes_end_with_their_time_or_their_registration(linked, lms, monkeypatch):
    paper, marking = linked.launch(linked.students[0]), linked.launch(linked.teacher)
    with monkeypatch.context() as patch:
        now = time.time()
        patch.setattr(time, "time", lambda: now + 13 * 3600)
        assert (press(paper, "Save").status, follow(marking, "Students").status) == (200, 403)
        patch.setattr(time, "time", lambda: now + 8 * 86_400)
        assert "run out" in notices(press(paper, "Save"))
    linked.campus.tool.save(replace(platform_of(lms), client_id="2"))
    linked.campus.tool.remove(platform_of(lms))
    assert (press(paper, "Save").status, follow(marking, "Students").status) == (403, 403)


def framers(page):
    policy = page.response.headers["Content-Security-Policy"]
    assert "X-Frame-Options" not in page.response.headers
    return set(policy.partition("frame-ancestors")[2].partition(";")[0].split())


def test_only_registered_platforms_may_frame_any_page(unregistered, lms):
    school = unregistered
    assert framers(Tab(school).get(f"{URL}/homework")) == {"'none'"}
    school.register().hand_in(school.students[0], {"3a": "1/12"})
    paper, marking = school.launch(school.students[0]), school.launch(school.teacher)
    picker = school.launch(school.teacher, school.link.course)
    pages = [paper, press(paper, "feedback"), marking, picker, press(picker, "Choose")]
    pages.append(marking.visitor.get(f"{root_of(marking)}/report"))
    assert {page.status for page in pages} == {200}
    paths = "/", "/nothing", "/mark/0/", "/lti/login", f"/lti/register?openid_configuration={URL}"
    for page in [*pages, *(Tab(school).get(URL + path) for path in paths)]:
        assert framers(page) == {lms.url}, page.path


def test_every_address_and_cookie_keeps_to_the_prefix(shared):
    tab = Tab(shared)
    marking = tab.launch(shared.teacher, shared.link)
    pages = [marking, follow(marking, "Hand-in"), shared.launch(shared.students[0])]
    pages.append(shared.launch(shared.teacher, shared.link.course))
    named = [
        element[name]
        for page in pages
        for name in ("href", "src", "action")
        for element in page.all(f"[{name}]")
    ]
    assert len(named) > 30 and all(url.startswith(("/zgrade/", "#")) for url in named)
    (cookie,) = cookies(tab)
    assert cookie.path.startswith("/zgrade/mark/") and cookie.secure and cookie.http_only
    assert tab.get(urlsplit(URL).path + "/lti/jwks").html == tab.get("/lti/jwks").html
