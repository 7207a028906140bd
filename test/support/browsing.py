"""Pages in a real Chromium."""

import shutil
from contextlib import contextmanager

import pytest


@contextmanager
def chromium():
    api = pytest.importorskip("playwright.sync_api")
    path = next(filter(None, map(shutil.which, ("chromium", "google-chrome"))), None)
    if path is None:
        pytest.skip("Chromium is not installed")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=path, args=["--disable-background-networking"]
        )


@contextmanager
def visiting(browser, path, width=1200):
    """The page, which must raise no error, open no dialog and fetch nothing but itself."""
    page, troubles = browser.new_page(viewport={"width": width, "height": 900}, offline=True), []

    def on_request(request):
        if request.url != path.as_uri() and not request.url.startswith("data:"):
            troubles.append(request.url)

    page.on("request", on_request)
    page.on("pageerror", lambda error: troubles.append(error.message))
    page.on("console", lambda message: troubles.append(message.text))
    page.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))
    page.goto(path.as_uri())
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    yield page
    page.close()
    assert troubles == []
