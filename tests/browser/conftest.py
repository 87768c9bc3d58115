import os

import pytest
from playwright.sync_api import expect

from tests.browser.driving import LAPTOP, app, chromium, chromium_path
from tests.widgets.small_town import town_advice, town_files, town_history  # noqa: F401

expect.set_options(timeout=90_000)  # Advice is learned while another worker has a core.


# Playwright keeps an event loop running on this thread, which tests elsewhere must not inherit.
@pytest.fixture(scope="module")
def browser():
    if chromium_path() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            "No Chromium is on PATH. Install it (on Debian: apt install chromium), or set CHROMIUM "
            "to the path of one."
        )
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    """The app, started from a folder that has nothing to do with the project."""
    with app(cwd=tmp_path_factory.mktemp("elsewhere")) as url:
        yield url


@pytest.fixture
def visit(browser):
    """Open a page as a new visitor. The test fails if it throws, or asks an unnamed server."""
    contexts, faults = [], []

    def visit(url, ready=".bw-tile", also=None, **options):
        origin = "/".join(url.split("/")[:3])
        context = browser.new_context(**{"viewport": LAPTOP, **options})
        context.set_default_timeout(90_000)
        context.set_default_navigation_timeout(120_000)  # A new kernel, on a busy machine.
        context.route(lambda address: not address.startswith((origin, also or origin)), refuse)
        context.on("weberror", lambda thrown: faults.append(thrown.error.stack))
        contexts.append(context)
        page = context.new_page()
        page.goto(url)
        page.wait_for_selector(ready, timeout=120_000)
        return page

    def refuse(route):
        faults.append(route.request.url)
        route.abort()

    yield visit
    seen = list(faults)
    for context in contexts:
        context.unroute_all()
        for page in context.pages:
            page.goto("about:blank")  # This lets Voilà stop the kernel.
        context.close()
    assert seen == []
