from contextlib import ExitStack
from functools import cache

import pytest

from tests.browser.driving import BROWSERS, started
from tests.browser.shelf import sample_book


@pytest.fixture(scope="session")
def browser_named():
    """Each is started once, when it is first needed."""
    with ExitStack() as stack:
        yield cache(lambda name: stack.enter_context(started(name)))


@pytest.fixture(params=BROWSERS)
def browser(request, browser_named):
    browser = browser_named(request.param)
    yield browser
    browser.forget()


@pytest.fixture(scope="session")
def sample(tmp_path_factory):
    return sample_book(tmp_path_factory.mktemp("sample") / "sample.ebk")
