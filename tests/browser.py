"""Fixtures that open the campaigns' pages in a headless Chromium. conftest.py offers them."""

import os

import pytest
from playwright.sync_api import sync_playwright

from programs import tool

LAPTOP = {"width": 1280, "height": 720}
PHONE = {"width": 390, "height": 760}


# Not for the session: Playwright keeps an event loop running in this thread while it lives.
@pytest.fixture(scope="module")
def chromium():
    """The system's Chromium, since Playwright's own would have to be downloaded."""
    path = tool("chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=path,
            args=["--disable-gpu", "--disable-quic"],
            chromium_sandbox=os.geteuid() != 0,
        )
        yield browser
        browser.close()


@pytest.fixture
def visit(chromium):
    """`visit(file, "time=3", PHONE)` gives Playwright's page, with that text after its #.

    The test fails if a page logs an error, throws one, or asks for anything but itself.
    """
    contexts, faults = [], []

    def open_page(file, fragment="", viewport=LAPTOP, **options):
        contexts.append(chromium.new_context(viewport=viewport, offline=True, **options))
        page, address = contexts[-1].new_page(), file.absolute().as_uri()
        own = (address, "data:", "blob:")
        page.on("pageerror", lambda error: faults.append(error.stack or error.message))
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.on("request", lambda sent: sent.url.startswith(own) or faults.append(sent.url))
        page.goto(f"{address}#{fragment}" if fragment else address)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []


def overflows(page):
    """Whether the page as a whole scrolls sideways."""
    return page.evaluate("document.documentElement.scrollWidth > innerWidth")
