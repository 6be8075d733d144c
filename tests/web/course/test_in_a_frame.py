"""In Chromium, with the LMS on another site and third-party cookies blocked."""

from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path

import pytest
from selenium.webdriver import Keys
from selenium.webdriver.support.select import Select

from tests.grading.sample_exam import keys, make_exam
from tests.lms.lti.stand_in import installed_at
from tests.web.browser import Browser
from tests.web.course.linked_school import give_key, in_canvas, platform_of
from tests.web.course.server_process import Server
from zgrade.lms.lti.tool import Tool

pytestmark = pytest.mark.slow

THIRD_PARTY_BLOCKED = {"profile.cookie_controls_mode": 1}
# The tool gets neither cookies nor storage inside the LMS's pages, but does in its own tab.
ALL_BLOCKED = {
    "profile.content_settings.exceptions.cookies": {"127.0.0.1,localhost": {"setting": 2}}
}
KEPT = """
document.cookie = "plain=1; Secure; SameSite=None";
document.cookie = "partitioned=1; Secure; SameSite=None; Partitioned";
const kept = ["plain", "partitioned"].filter((name) => document.cookie.includes(name));
try { return sessionStorage && [...kept, "storage"]; } catch { return kept; }
"""


@dataclass
class Served:
    folder: Path
    server: Server


@pytest.fixture(scope="module")
def chromium(require):
    """chromium(preferences) gives the one browser that has them."""
    programs, started = (require("chromium"), require("chromedriver")), {}

    def with_(preferences):
        if (name := repr(preferences)) not in started:
            started[name] = running.enter_context(Browser(*programs, preferences))
        return started[name]

    with ExitStack() as running:
        yield with_


@pytest.fixture(scope="module")
def served(chromium, tmp_path_factory):
    folder = make_exam(tmp_path_factory.mktemp("course") / "midterm").parent
    give_key(folder)
    with closing(Server(folder)) as server:
        yield Served(folder, server)


@pytest.fixture
def browser(chromium, request):
    browser = chromium(getattr(request, "param", THIRD_PARTY_BLOCKED))
    browser.switch_to.window(browser.window_handles[0])
    browser.set_window_size(1100, 950)
    yield browser
    # A script that fails, or anything that the content security policy stops, is logged.
    logged = [x["message"] for x in browser.get_log("browser") if x["source"] != "network"]
    assert [text for text in logged if "Blocked autofocusing" not in text] == []


in_strict_browser = pytest.mark.parametrize("browser", [ALL_BLOCKED], indirect=True, ids=[""])


@pytest.fixture
def course(served, lms):
    lms.client_id = lms.url  # the tests share the server
    lms.tool = installed_at(served.server.url)
    Tool(served.folder).save(platform_of(lms))
    course = lms.add_course("Digital Control")
    course.enrol("t1", "teacher", name="Sample Teacher")
    course.enrol("u1", name="Student One", number="0041")
    return course


@pytest.fixture
def link(lms, course):
    return lms.add_link(course, "Midterm", {"exam": "midterm"}, 30)


def loaded(browser, selector):
    """The driver does not wait for a frame, whose scripts may have yet to run."""
    script = "return document.readyState === 'complete' && document.querySelector(arguments[0])"
    return browser.until(lambda: browser.execute_script(script, selector))


def enter(browser, url):
    browser.get(url)
    browser.switch_to.frame("tool")


def in_new_tab(browser, words):
    before = set(browser.window_handles)
    loaded(browser, "button")
    browser.press(words)
    (handle,) = browser.until(lambda: set(browser.window_handles) - before)
    browser.switch_to.window(handle)


def hands_in(browser, link):
    loaded(browser, "[name='3a']").send_keys(keys(0)["3a"])
    browser.shows("#draft", "Draft saved")
    browser.press("Hand in")
    browser.shows("#receipt", "Handed in")
    return browser.until(lambda: link.column.marks) == {"u1": 5}


def test_from_choosing_the_exam_to_reading_the_solutions(browser, served, lms, course):
    teacher, student = course.users.values()
    enter(browser, lms.page_of(teacher, course))
    browser.shows("h1", "Choose the exam")
    assert browser.execute_script(KEPT) == ["partitioned", "storage"]
    loaded(browser, "[name=exam]").send_keys(Keys.ENTER)
    browser.shows("#added", "Midterm")
    (link,) = course.links.values()

    browser.switch_to.new_window("tab")
    enter(browser, lms.page_of(student, link))
    loaded(browser, "[name='1a']").send_keys("z/(z-2")
    browser.shows("#draft", "Draft saved")
    browser.close()
    browser.switch_to.window(browser.window_handles[-1])
    served.server.close()
    served.server.start()

    enter(browser, lms.page_of(student, link))
    assert loaded(browser, "[name='1a']").get_attribute("value") == "z/(z-2"
    browser.one("[name='3a']").send_keys(keys(0)["3a"])
    browser.press("Hand in")
    browser.shows("#queries", "cannot be read")
    browser.until(lambda: browser.execute_script("return document.activeElement.id") == "queries")
    loaded(browser, "[name='1a']").send_keys(")^2")
    browser.press("Hand in")
    browser.shows("#receipt", "Handed in")
    assert browser.shows("#mark") == "Your mark: 9 of 30"
    browser.until(lambda: link.column.marks == {"u1": 9})

    enter(browser, lms.page_of(teacher, link))
    browser.shows("nav", "Hand-in")
    browser.press("Hand-in")
    browser.shows("table.class", "Arrived: 9 of 30")
    loaded(browser, "#hand_ins").send_keys("2")
    Select(browser.one("#solutions")).select_by_value("released")
    browser.press("Save the rules")
    assert "Hand-ins: 2." in browser.shows("[aria-labelledby=in-force]", "Solutions: released")

    enter(browser, lms.page_of(student, link))
    assert "Your receipts" in browser.shows("body", "Work of variant 0.")


def test_the_frames_own_storage_stands_in_for_a_lost_cookie(browser, lms, link):
    lms.pauses = True
    enter(browser, lms.page_of(link.course.users["u1"], link))
    loaded(browser, "[name=id_token]")
    browser.execute_cdp_cmd("Network.clearBrowserCookies", {})
    assert browser.execute_cdp_cmd("Storage.getCookies", {})["cookies"] == []
    browser.press("Go")
    assert hands_in(browser, link)


@in_canvas
@in_strict_browser
def test_canvass_storage_stands_in_where_a_frame_keeps_nothing(browser, lms, course):
    teacher, student = course.users.values()
    enter(browser, lms.page_of(teacher, course))
    browser.shows("h1", "Choose the exam")
    assert browser.execute_script(KEPT) == []
    loaded(browser, "[name=exam]").send_keys(Keys.ENTER)
    browser.shows("#added")
    (link,) = course.links.values()
    enter(browser, lms.page_of(student, link))
    assert hands_in(browser, link)
    enter(browser, lms.page_of(teacher, link))
    browser.shows("button", "Open the marking page")
    in_new_tab(browser, "Open the marking page")
    browser.shows("nav", "Hand-in")
    browser.press("Hand-in")
    browser.shows("table.class", "Arrived: 5 of 30")


@in_strict_browser
def test_with_nowhere_to_keep_a_login_it_offers_a_new_tab(browser, lms, link):
    enter(browser, lms.page_of(link.course.users["u1"], link))
    browser.until(lambda: browser.one("#new-tab").is_displayed())
    in_new_tab(browser, "Open in a new tab")
    assert hands_in(browser, link)


@in_canvas
def test_a_launch_from_another_browser_is_refused(browser, chromium, lms, link):
    lms.pauses, other = True, chromium(ALL_BLOCKED)
    for each in (browser, other):
        enter(each, lms.page_of(link.course.users["u1"], link))
    for name in ("id_token", "state"):
        value = loaded(other, f"[name={name}]").get_attribute("value")
        box = loaded(browser, f"[name={name}]")
        browser.execute_script("arguments[0].value = arguments[1]", box, value)
    browser.press("Go")
    browser.shows("main", "begun in another browser")


def test_a_site_may_frame_it_once_it_has_registered(browser, served, lms):
    page, lms.client_id = lms.framing(f"{served.server.url}/homework"), lms.url
    enter(browser, page)
    browser.until(lambda: "chrome-error" in browser.execute_script("return location.href"))
    assert "frame-ancestors" in str(browser.get_log("browser"))
    invitation = f"{served.server.url}/lti/register?invitation={Tool(served.folder).invite()}"
    browser.get(lms.framing(lms.registration_url(invitation)))
    browser.shows("h1", "The LMS: closed")
    enter(browser, page)
    browser.shows("h1", "Open your paper")
