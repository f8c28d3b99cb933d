"""Real Chromium, through its own driver."""

import json
import os
import shutil
from contextlib import contextmanager

from selenium import webdriver

from tests.support import skip_or_fail


@contextmanager
def chromium():
    if not (shutil.which("chromium") and shutil.which("chromedriver")):
        skip_or_fail("Chromium or its driver is not installed")
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ("headless", "disable-dev-shm-usage", "window-size=1400,900", "no-proxy-server"):
        options.add_argument(f"--{flag}")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    options.set_capability("goog:loggingPrefs", {"performance": "ALL", "browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as browser:
        browser.get("about:blank")
        requests(browser)
        yield browser


def requests(browser):
    """The addresses asked for since the last call, less those that carry their own data."""
    events = (json.loads(entry["message"])["message"] for entry in browser.get_log("performance"))
    asked = [event["params"]["request"]["url"] for event in events if event["method"] == "Network.requestWillBeSent"]
    return [address for address in asked if not address.startswith(("data:", "chrome"))]


def errors(browser):
    return [entry["message"] for entry in browser.get_log("browser") if entry["level"] == "SEVERE"]
