"""`qlib run`, and the page that it writes."""

import nbformat
import papermill
import pytest
from publish.reader import Reader, parsed
from publish.small_book import chapter, code, write_book

AWKWARD = "<img src=x onerror=missing()> </script> \"quoted\" {braces} & 'more'"


@pytest.fixture
def lot(tmp_path, monkeypatch):
    """A book whose one chapter reads a file, and a current directory that is elsewhere."""
    reading = code(
        "text = open(sessions).read()\n"
        "if 'ambiguous' in text:\n"
        "    raise ValueError('01/02/2024 may be day first or month first')\n"
        "import warnings; warnings.warn('a row was set aside')\n"
        "say(f'Read {sessions}: {text}')"
    )
    root = write_book(
        tmp_path / "book", {"lot": chapter("Lot", reading, parameters='sessions = ""')}
    )
    (tmp_path / "desk").mkdir()
    monkeypatch.chdir(tmp_path / "desk")
    return root


def test_the_page_works_when_sent_alone(book, qlib, browser, tmp_path):
    assert qlib("run", "rich", "-p", "label", AWKWARD, "-p", "rate", "4")[0] == 0
    assert nbformat.read(book / "rich-run.ipynb", 4).cells[-3].metadata.tags == ["exercise"]
    page = (book / "rich-run.html").rename(tmp_path / "sent.html")
    soup = parsed(page)
    assert AWKWARD in soup.header.text
    assert r"Seed 0, at \(\lambda = 4.0\)." in soup.main.text
    assert "See the plain one and the gallery." in soup.main.text
    assert [link["href"] for link in soup.select("a")] == ["#figure-r1"]
    assert soup.select(".highlight") == soup.select("details:not([open]) .highlight") != []
    with Reader(browser, page.as_uri()) as reader:
        reader.open()
        assert reader.page.locator("img").count() == 2
        before, after = reader.slide(*reader.plots("slider"))
        assert before != after
        assert reader.inspect() == []


def test_a_relative_path_works_and_its_name_stays_text(lot, qlib, tmp_path):
    name = "<b>{my} log.csv"
    (tmp_path / "desk" / name).write_text("<script>missing()</script> ![](picture.png)")
    status, _, errors = qlib("run", "lot", "--book", lot, "-p", "sessions", name, "-o", "out/{a}")
    assert status == 0 and "a row was set aside" in errors
    soup = parsed(tmp_path / "desk" / "out" / "{a}.html")
    assert f"Read {name}: <script>missing()</script>" in soup.main.text
    assert not soup.select("main b, main script, main img")
    assert all("plotly" not in script.text for script in soup.select("script"))


def test_a_refusal_by_the_notebook_is_a_plain_message(lot, qlib, tmp_path):
    log = tmp_path / "desk" / "log.csv"
    log.write_text("ambiguous")
    command = ("run", "lot", "--book", lot, "-p", "sessions", "log.csv")
    assert qlib(*command) == (1, "", "qlib: lot: 01/02/2024 may be day first or month first\n")
    assert list(log.parent.iterdir()) == [log]
    assert "Traceback" in qlib(*command, "--traceback")[2]


def test_the_notebook_records_its_parameters_as_papermill_does(book, qlib):
    assert qlib("run", "rich", "-p", "rate", "4", "-p", "sizes", "1,2")[0] == 0
    ours = nbformat.read(book / "rich-run.ipynb", 4).metadata.papermill
    values = {"rate": 4.0, "sizes": [1, 2]}
    theirs = papermill.execute_notebook(
        book / "notebooks" / "rich.ipynb", None, values, prepare_only=True
    ).metadata.papermill
    assert ours.parameters == theirs.parameters == values
    assert set(theirs) <= set(ours)


def test_a_run_replaces_an_earlier_run_and_nothing_else(book, qlib):
    for seed in ("1", "2"):
        assert qlib("run", "plain", "-p", "seed", seed)[0] == 0
    assert nbformat.read(book / "plain-run.ipynb", 4).cells[2].source.startswith("seed = 2")
    source = book / "notebooks" / "plain.ipynb"
    before = source.read_bytes()
    status, _, errors = qlib("run", "plain", "-o", "notebooks/plain.html")
    assert status == 1 and "is not from an earlier run" in errors
    assert source.read_bytes() == before
