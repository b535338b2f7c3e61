"""The other tests' proof that pages need no network rests on this."""

import pytest
from playwright.sync_api import Error

from tests.browser.driver import Visit


def test_a_request_to_any_other_name_is_blocked_and_noted(browser, dashboard):
    visit = Visit(browser, dashboard)
    here = f"{dashboard}/_stcore/health"
    elsewhere = here.replace("127.0.0.1", "localhost")
    assert visit.page.goto(here).ok
    with pytest.raises(Error, match="ERR_FAILED"):
        visit.page.goto(elsewhere)
    visit.context.close()
    assert visit.blocked == [elsewhere]
