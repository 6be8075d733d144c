"""The four flows in Chromium, against `zgrade serve` on loopback."""

import csv

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select

import zgrade
from tests.web.browser import Browser, served
from tests.web.pages import in_grid

DESKTOP, PHONE = (1100, 800), (320, 640)


@pytest.fixture(scope="module")
def chromium(require):
    with Browser(require("chromium"), require("chromedriver")) as browser:
        yield browser


@pytest.fixture(scope="module")
def address(chromium, exam_dir):
    with served(exam_dir, "--own-problems", "--checks", 2) as address:
        yield address


@pytest.fixture
def browser(chromium):
    chromium.set_screen(*DESKTOP)
    yield chromium
    # A script that fails, or anything that the content security policy stops, is logged.
    assert [entry for entry in chromium.get_log("browser") if entry["source"] != "network"] == []


def tab_to(browser, selector):
    for _ in range(80):
        ActionChains(browser).send_keys(Keys.TAB).perform()
        if has_focus(browser, selector):
            return browser.switch_to.active_element
    raise AssertionError(f"the keyboard does not reach {selector}")


def has_focus(browser, selector):
    return browser.execute_script("return document.activeElement.matches(arguments[0])", selector)


def test_practice_by_keyboard_alone(browser, address):
    browser.get(address + "practice")
    tab_to(browser, '[aria-label="Easy: Inverse z-transform"]').send_keys(Keys.ENTER)
    assert "Inverse z-transform · Easy" in browser.shows(".eyebrow")

    variant = zgrade.draw("inverse-z/distinct-poles", 7)
    last = variant.parts[-1].name
    browser.get(f"{address}practice/{variant.problem}/7")
    box = tab_to(browser, f"#answer-{last}")
    box.send_keys("3(1/2)^k")
    browser.shows("#announcer", "Read as 3*(1/2)^k")
    assert browser.one(f"#reading-{last} msup mfrac").is_displayed()
    assert not browser.all(".verdict")

    box.send_keys(Keys.ENTER)
    browser.shows("#announcer", f"Part {last}: Incorrect")
    assert browser.one(f"#verdict-{last} svg").is_displayed()
    assert has_focus(browser, f"#answer-{last}")

    for count in (1, 2):
        tab_to(browser, "[value^=hint]").send_keys(Keys.ENTER)
        browser.until(lambda: len(browser.all(".step")) == count)  # noqa: B023
        assert has_focus(browser, ".step:nth-last-child(1 of .step)")

    box.clear()
    box.send_keys(variant.key[last])
    assert browser.all(f"#verdict-{last}.stale")
    box.send_keys(Keys.ENTER)
    browser.shows(f"#verdict-{last}", "Correct")
    tab_to(browser, "[value^=solution]").send_keys(Keys.ENTER)
    browser.shows("#help h2", "Solution")
    assert len(browser.all(".zg-answer")) == len(variant.parts)


@pytest.mark.parametrize("scripts", [True, False], ids=["scripts", "no-scripts"])
def test_a_matrix_in_a_grid_on_a_phone(browser, address, scripts):
    seed = 1 + scripts
    key = zgrade.draw("transition-matrix/third-order", seed).key["b"]
    browser.set_screen(*PHONE, scripts=scripts)
    browser.get(f"{address}practice/transition-matrix/third-order/{seed}")
    assert not browser.one("[name=b-M-3-3]").is_displayed()
    for name, text in in_grid("b-M", key).items():
        field = browser.one(f"[name={name}]")
        Select(field).select_by_value(text) if field.tag_name == "select" else field.send_keys(text)
    browser.press("Check")
    browser.shows("#verdict-b", "Correct")
    browser.press("whole solution")
    browser.shows("#help h2", "Solution")
    assert browser.overflow() == 0
    assert bool(browser.all('.step .zg-display[tabindex="0"]')) == scripts
    browser.one("[name=b-mode][value=text]").click()
    assert browser.one("#answer-b").is_displayed() and not browser.one(".cells").is_displayed()


def test_my_own_problem(browser, address):
    browser.get(address)
    browser.press("My own problem")
    browser.until(lambda: browser.one('a[href="/own/zoh"]')).click()
    browser.until(lambda: browser.one("#given-G")).send_keys("1/(s+1")
    browser.one("#given-T").send_keys("0.2", Keys.ENTER)
    browser.shows("#notice", "G: ")
    browser.one("#given-G").send_keys(")", Keys.ENTER)
    answer = browser.until(lambda: browser.one('[aria-label="Answer H"]'))
    answer.send_keys("0.1813/(z - 0.8187)", Keys.ENTER)
    browser.shows("#status", "Your answer is correct.")
    browser.press("whole solution")
    browser.shows("#help h2", "Solution")
    assert browser.all(".zg-answer math")[-1].is_displayed()


def test_my_working(browser, address):
    browser.get(address + "working")
    browser.one("#lines").send_keys("1/((z-1)(z-2))\n= 1/(z-2) - 1/(z-1)\n= 1/(z-2) + 1/(z-1)")
    browser.press("Check my working")
    browser.shows("#outcome", "The first slip is in line 3")
    # Beside homework no value is quoted, or the page would serve as a calculator.
    assert browser.all(".chain > .incorrect > p")[-1].text == "This does not equal the line before."
    browser.until(lambda: has_focus(browser, "#outcome"))


def test_my_homework(browser, address, exam, tmp_path):
    code = exam.papers[1].code
    key = exam.key(code)
    saving = {"behavior": "allow", "downloadPath": str(tmp_path)}
    browser.execute_cdp_cmd("Browser.setDownloadBehavior", saving)
    browser.get(address + "homework")
    browser.one("#code").send_keys(code.lower(), Keys.ENTER)
    browser.until(lambda: browser.one("#answer-2c")).send_keys(key["2c"], Keys.ENTER)
    browser.shows("#verdict-2c", "Correct")
    assert not browser.all("#verdict-1a .verdict, .help") and code not in browser.current_url

    browser.one("#answer-1b").send_keys("2^k", Keys.ENTER)
    browser.shows("#verdict-1b", "Incorrect")
    browser.press("Check problem 1")
    browser.shows("#status1", "Try again in")

    browser.get(address + "homework")
    browser.one("#code").send_keys(code, Keys.ENTER)
    browser.shows("#reading-1b", "Read as")  # what was typed has come back
    browser.press("Download my answers")
    saved = tmp_path / f"answers-{code}.csv"
    browser.until(lambda: saved.exists() and saved.stat().st_size)
    (row,) = csv.DictReader(saved.read_text(encoding="utf-8").splitlines())
    assert (row["code"], row["1a"], row["1b"], row["2c"].lstrip("'")) == (
        code,
        "",
        "2^k",
        key["2c"],
    )
    browser.set_screen(*PHONE)
    assert browser.overflow() == 0


def test_no_page_scrolls_sideways_on_a_phone(browser, address):
    browser.set_screen(*PHONE)
    wide = "own/inverse-z?X=z/(z^4-1.1111111111z^3%2B0.2222222222z^2-0.0333333333z%2B0.0044444444)"
    for path in ("", "practice", "own", "own/mason", wide, "working", "homework", "nowhere"):
        browser.get(address + path)
        browser.execute_script(
            "for (const d of document.querySelectorAll('details')) d.open = true"
        )
        assert browser.overflow() == 0, path
