"""Real Chromium for tests: a page that fails on console errors and on requests to other hosts."""

import os
import shutil
import threading
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

from axe_playwright_python.sync_playwright import Axe
from django.db import connection, connections
from playwright.sync_api import Locator, sync_playwright

from common.background import jobs
from common.models import Job
from tests.support import PASSWORD, require

FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
WIDTHS = (1280, 390)


def chromium_path():
    names = (os.environ.get("CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome")
    return require(next(filter(None, map(shutil.which, names)), None), "Chromium")


def _until_loaded(action):
    """Playwright returns once the next page begins, before its styles and scripts have arrived."""

    def act(locator, *args, **options):
        action(locator, *args, **options)
        locator.page.wait_for_load_state()

    return act


@contextmanager
def open_page(url):
    """Playwright runs an event loop, which Django's ORM would take for asynchronous code."""
    executable = chromium_path()
    os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "1"
    faults = []

    def guard(route):
        if route.request.url.startswith(url + "/"):
            route.continue_()
        else:
            faults.append(f"request to {route.request.url}")
            route.abort()

    try:
        with (
            sync_playwright() as playwright,
            patch.object(Locator, "click", _until_loaded(Locator.click)),
            patch.object(Locator, "press", _until_loaded(Locator.press)),
        ):
            browser = playwright.chromium.launch(executable_path=executable, args=FLAGS)
            context = browser.new_context(
                base_url=url, locale="de-DE", viewport={"width": WIDTHS[0], "height": 900}
            )
            context.set_default_timeout(60_000)
            context.route("**/*", guard)
            page = context.new_page()
            page.on("console", lambda m: m.type == "error" and faults.append(m.text))
            page.on("pageerror", lambda error: faults.append(str(error)))
            yield page
            browser.close()
            # Under Playwright's event loop Django opens a connection of its own.
            connections.close_all()
    finally:
        del os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"]
    assert not faults


def log_in(page, username, password=PASSWORD):
    """By keyboard alone."""
    page.goto("/anmelden/")
    page.get_by_label("Benutzername").focus()
    page.keyboard.type(username)
    page.keyboard.press("Tab")
    page.keyboard.type(password)
    with page.expect_navigation():
        page.keyboard.press("Enter")


def inspect(page, name):
    """At both widths: no serious axe finding and no sideways scrolling.

    With PREISBLATT_SCREENSHOTS set to a folder, it also saves a picture of each.
    """
    page.wait_for_load_state()
    page.evaluate("document.fonts.ready.then(() => true)")
    for width in reversed(WIDTHS):
        page.set_viewport_size({"width": width, "height": 900})
        if folder := os.environ.get("PREISBLATT_SCREENSHOTS"):
            page.screenshot(path=Path(folder) / f"{name}-{width}.png", full_page=True)
        assert page.evaluate("document.documentElement.scrollWidth") <= width, (name, width)
        serious = [
            (finding["id"], [node["html"][:150] for node in finding["nodes"][:3]])
            for finding in Axe().run(page).response["violations"]
            if finding["impact"] in ("serious", "critical")
        ]
        assert not serious, (name, width, serious)


@contextmanager
def worker():
    """Advances jobs in a thread, for tests on the live server."""
    stop = threading.Event()

    def work():
        while not stop.wait(0.1):
            for job in Job.objects.filter(state=Job.State.RUNNING):
                jobs.advance(job.pk)
        connection.close()

    thread = threading.Thread(target=work)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()
