import os

import pytest
from playwright.sync_api import sync_playwright
from publish import chromium
from publish.small_book import write_book

from qlib_publish.cli import main


def skip_unless_in_ci(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="module")
def browser():
    # Not for the whole session: Playwright keeps an event loop running in this thread.
    with sync_playwright() as playwright:
        launched = chromium.launch(playwright)
        if launched is None:
            skip_unless_in_ci(chromium.MISSING)
        yield launched
        launched.close()


@pytest.fixture(scope="module")
def site(pytestconfig):
    """The real book's site, which `make test` builds before it runs the tests."""
    html = pytestconfig.rootpath.resolve() / "_build" / "html"
    if not (html / "checks.json").exists():
        skip_unless_in_ci("there is no site to test; run `qlib build` first")
    return html


@pytest.fixture(scope="module", autouse=True)
def no_repository():
    with pytest.MonkeyPatch.context() as patch:
        for name in ("GITHUB_REPOSITORY", "GITHUB_REF_NAME", "GITHUB_BASE_REF"):
            patch.delenv(name, raising=False)
        yield


@pytest.fixture
def book(tmp_path, monkeypatch):
    """The small book, as the current directory."""
    root = write_book(tmp_path / "small book")
    monkeypatch.chdir(root)
    return root


@pytest.fixture
def qlib(capsys):
    """Run the command line, and return its status, its output and its errors."""

    def command(*arguments):
        return main([str(argument) for argument in arguments]), *capsys.readouterr()

    return command
