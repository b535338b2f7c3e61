import os
from contextlib import suppress

import pytest
from playwright.sync_api import Error

from tests.browser.driver import Visit, find_chromium, launch, serve


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """Add what the page showed to the report of a failure, since CI keeps no screenshot."""
    report = yield
    if report.failed and report.when == "call" and (visit := item.funcargs.get("visit")):
        with suppress(Error):
            shown = visit.page.locator("body").aria_snapshot(timeout=10_000)
            report.sections.append(("The page", shown[:4000]))
    return report


@pytest.fixture(scope="session")
def browser():
    if not find_chromium():
        reason = "needs Chromium: put it on the PATH, or set ERM_CHROMIUM"
        return pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    with launch() as running:
        yield running


@pytest.fixture(scope="session")
def dashboard_folder(tmp_path_factory):
    return tmp_path_factory.mktemp("dashboard")


@pytest.fixture(scope="session")
def dashboard(dashboard_folder):
    with serve(dashboard_folder) as (_, url):
        yield url


@pytest.fixture
def visit(browser, dashboard):
    """A new visitor, whose pages must need no network and raise no script error."""
    visitor = Visit(browser, dashboard)
    yield visitor
    visitor.context.close()
    assert visitor.blocked == []
    assert visitor.errors == []
