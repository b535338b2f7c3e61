import os

import pytest

from tests.browser.driver import Visit, find_chromium, launch, serve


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
