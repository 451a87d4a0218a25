import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.machine import PATIENCE, require

expect.set_options(timeout=1000 * PATIENCE)


@pytest.fixture(scope="module")
def browser():
    """Playwright's own Chromium if it has been installed, or else the system's."""
    with sync_playwright() as playwright:
        own = playwright.chromium.executable_path
        system = shutil.which("google-chrome") or shutil.which("chromium-browser")
        program = own if Path(own).exists() else system or require("chromium")
        browser = playwright.chromium.launch(executable_path=program, env=dict(os.environ))
        yield browser
        browser.close()


@pytest.fixture
def visit(browser):
    """Opens the console of a server. Any script error, or request to another host, fails the test."""
    troubles, contexts = [], []

    def visit(server, address="", **options):
        contexts.append(browser.new_context(**{"viewport": {"width": 1280, "height": 900}} | options))
        page = contexts[-1].new_page()
        page.set_default_timeout(1000 * PATIENCE)
        page.on("pageerror", lambda error: troubles.append(error.stack))
        page.on("dialog", lambda dialog: dialog.accept() if dialog.type == "confirm" else troubles.append(dialog))
        page.on("console", lambda line: "Content Security Policy" in line.text and troubles.append(line.text))
        page.on("request", lambda sent: server.url in sent.url or troubles.append(sent.url))
        page.goto(f"{server.url}/#/{address}")
        return page

    yield visit
    for context in contexts:
        context.close()
    assert troubles == []
