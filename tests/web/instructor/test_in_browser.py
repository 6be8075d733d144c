"""Marking in Chromium, against `zgrade mark` on loopback."""

import os
import re
import signal
import subprocess
import sys
from functools import partial
from importlib import resources

import pytest
from selenium.webdriver import ActionChains, Keys

import zgrade
from tests.grading.sample_exam import keys, read_dicts, write_wide
from tests.web.browser import Browser


@pytest.fixture(scope="module")
def chromium(require):
    with Browser(require("chromium"), require("chromedriver")) as browser:
        yield browser


@pytest.fixture
def server(folder):
    command = [sys.executable, "-m", "zgrade", "mark", folder, "--port", "0"]
    # A test run in the background ignores Ctrl+C, and its children would too.
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL) if os.name == "posix" else None
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, encoding="utf-8", preexec_fn=heed
    ) as process:
        try:
            line = process.stdout.readline()
            found = re.fullmatch(r"Marking at ((http://127\.0\.0\.1:\d+/)\?token=\S{32})\n", line)
            process.link, process.home = found.groups()
            yield process
        finally:
            process.terminate()


@pytest.fixture
def browser(chromium, server):
    chromium.set_screen(1200, 800)
    chromium.get(server.link)
    yield chromium
    assert [entry for entry in chromium.get_log("browser") if entry["source"] != "network"] == []


def type_keys(browser, *typed):
    ActionChains(browser).send_keys(*typed).perform()


def go(browser, *typed):
    """Type keys that lead to another screen, and wait for it."""
    browser.execute_script("window.isOld = true")
    type_keys(browser, *typed)
    is_new = "return !window.isOld && document.readyState === 'complete'"
    browser.until(lambda: browser.execute_script(is_new))


def test_marking_and_a_rubric_change_by_keyboard(browser, server, folder):
    browser.until(lambda: "Start with 1a" in browser.switch_to.active_element.text)
    go(browser, Keys.ENTER)
    type_keys(browser, "s")
    assert "Work of variant" in browser.one("#solution").text
    for _ in range(3):
        if "0042" in browser.shows("#student"):
            type_keys(browser, "m", ")")
            browser.shows("#tried", "Correct")
            go(browser, Keys.ENTER)
        else:
            go(browser, "f")
            go(browser, "u")
            go(browser, "1")
    browser.shows("h1", "Nothing is waiting in 1a")
    browser.get(server.home + "part/1a?show=all")
    go(browser, "a")
    assert browser.shows("#student").startswith("Script")
    go(browser, "a")
    go(browser, "r")
    browser.one("[name=points]").send_keys(Keys.CONTROL, "a")
    go(browser, "2.5", Keys.ENTER)
    browser.shows(".saved", "marks moved: 2")
    browser.get(server.home + "part/1b?show=sign")
    go(browser, "g", "p", "3", Keys.TAB, "Half of it", Keys.ENTER)
    if os.name == "posix":
        server.send_signal(signal.SIGINT)
        assert server.wait(90) == 0
    else:
        zgrade.grade(folder)
    rows = read_dicts(folder / "grades.csv")[:3]
    assert [(row["1a"], row["1b"]) for row in rows] == [("2.5", "3"), ("4", "3"), ("2.5", "6")]


def test_two_markers(browser, server, folder, require):
    browser.get(server.home + "markers")
    browser.one("#name").click()
    go(browser, "Second Marker", Keys.ENTER)
    with Browser(require("chromium"), require("chromedriver")) as second:
        second.get(browser.one("#link").get_attribute("value"))
        for each in browser, second:
            each.get(server.home + "part/1a")
        assert browser.shows("#student") != second.shows("#student")
        go(second, "h")
        second.get(browser.current_url)
        go(second, "0")
        go(browser, "f")
        browser.shows(".fault", "Second Marker has changed")
        browser.get(server.home + "markers")
        browser.press("Revoke")
        browser.shows(".saved", "no longer works")
        go(second, "f")
        second.shows("h1", "Forbidden")
    marks = [result.parts["1a"] for result in zgrade.grade(folder).results.present]
    assert sorted(mark.points for mark in marks if mark.decided) == [0, 2]


_DROP = """
const files = new DataTransfer();
files.items.add(new File([arguments[0]], "late.csv"));
const options = {dataTransfer: files, bubbles: true, cancelable: true};
document.body.dispatchEvent(new DragEvent("drop", options));
"""
_FAULTS = """
axe.run().then((found) => arguments[0](found.violations
  .filter((fault) => ["serious", "critical"].includes(fault.impact))
  .map((fault) => [fault.id, fault.nodes[0].html])));
"""


def test_a_dropped_file_and_every_screen_for_accessibility(browser, server, tmp_path):
    late = write_wide(tmp_path / "late.csv", ("44", keys(3)), ("typo", keys(0)))
    browser.execute_script(_DROP, late.read_text("utf-8"))
    browser.shows(".saved", "Marked: 4 of 4")
    if not os.environ.get("CI"):
        pytest.importorskip("selenium_axe_python")
    axe = (resources.files("selenium_axe_python") / "axe-core" / "axe.min.js").read_text("utf-8")
    screens = "part/1a part/1b?show=sign part/2a rubric/1a students scheme files markers history"
    for path in ("", *screens.split(), "report", "part/none"):
        browser.get(server.home + path)
        type_keys(browser, "s", "g", "m")
        browser.execute_script(axe)
        for width, colours in (1200, "light"), (375, "dark"):
            feature = {"name": "prefers-color-scheme", "value": colours}
            browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": [feature]})
            browser.set_screen(width, 800)
            assert (browser.execute_async_script(_FAULTS), browser.overflow()) == ([], 0), path
