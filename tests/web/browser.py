"""A real server on loopback, and a real browser."""

import os
import re
import subprocess
import sys
from contextlib import contextmanager

from selenium import webdriver
from selenium.common.exceptions import WebDriverException
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.wait import WebDriverWait

PATIENCE = 90  # seconds; only a failing test waits this long
_FLAGS = (
    "--headless=new",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
    "--disable-quic",
    "--disable-dev-shm-usage",
    "--disable-site-isolation-trials",  # the driver loses a frame that moves between processes
)


@contextmanager
def served(*arguments):
    """Runs `zgrade serve` on a free port of 127.0.0.1, and gives its address."""
    command = [sys.executable, "-m", "zgrade", "serve", "--port", "0", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as server:
        try:
            line = server.stdout.readline()
            assert re.fullmatch(r"Serving at http://127\.0\.0\.1:\d+/\n", line), line
            yield line.split()[-1]
        finally:
            server.terminate()


class Browser(webdriver.Chrome):
    def __init__(self, chromium, chromedriver, preferences=None):
        options = webdriver.ChromeOptions()
        options.binary_location = chromium
        options.add_experimental_option("prefs", preferences or {})
        options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
        as_root = hasattr(os, "geteuid") and os.geteuid() == 0
        for flag in (*_FLAGS, *["--no-sandbox"] * as_root):
            options.add_argument(flag)
        super().__init__(options, webdriver.ChromeService(chromedriver))

    def one(self, selector):
        return self.find_element(By.CSS_SELECTOR, selector)

    def all(self, selector):
        return self.find_elements(By.CSS_SELECTOR, selector)

    def press(self, words):
        """By keyboard, since a click can miss when a late preview moves the button."""
        path = f"//*[self::button or self::a][contains(., '{words}')]"
        self.find_element(By.XPATH, path).send_keys(Keys.ENTER)

    def until(self, condition):
        passing = [WebDriverException]  # while a page is being left, any command may fail
        return WebDriverWait(self, PATIENCE, 0.05, passing).until(lambda _: condition())

    def shows(self, selector, words=""):
        """Waits until the element holds the words, and gives all of its text."""
        script = "return document.querySelector(arguments[0])?.textContent ?? null"

        def text():
            found = self.execute_script(script, selector)
            return found if found is not None and words in found else None

        return self.until(text)

    def set_screen(self, width, height, scripts=True):
        metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
        self.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": not scripts})

    def overflow(self):
        """By how many pixels the page scrolls sideways."""
        return self.execute_script(
            "const page = document.documentElement; return page.scrollWidth - page.clientWidth"
        )
