"""Ranges on the command line, and what becomes of a check that is not tested."""

import json
import subprocess
import sys

import pytest
from publish.reader import parsed
from publish.small_book import ROOT, chapter, code, write_book

from audits import sweep
from qlib_publish.book import Book


@pytest.fixture
def rare(tmp_path, monkeypatch):
    """A book whose chapter cannot test its claim if `level` is above 0.9."""

    def write(default):
        cells = [
            code('import qlib\nqlib.ranges.require(globals(), level="from 0 to 1")', "ranges"),
            code('check("sure")\nif level > 0.9: qlib.check.not_tested("a <miss>", "too rare")'),
            code('import math\nsay(f"The ratio is {1 / level if level else math.nan}.")'),
        ]
        notebook = chapter("Rare", *cells, parameters=f"level = {default}  # u")
        root = write_book(tmp_path / "book", {"rare": notebook})
        monkeypatch.chdir(root)
        return root

    return write


def test_list_shows_the_range_and_every_command_holds_to_it(rare, qlib):
    (rare(0.5) / "values.yml").write_text("rare:\n  level: 2\n")
    assert "range: from 0 to 1" in qlib("list")[1]
    refusal = (1, "", "qlib: rare: level is 2.0, outside its range: from 0 to 1\n")
    for command in ("run rare -p level 2", "build -p level 2", "build -f values.yml"):
        assert qlib(*command.split()) == refusal


@pytest.mark.parametrize("command", ["run primer -p rate 0", "build -p level 2", "list"])
def test_a_refusal_comes_before_any_slow_import(command):
    program = (
        f"import sys; from qlib_publish.cli import main; print(main({command.split()}));"
        "print({'numpy', 'scipy', 'pandas', 'papermill', 'ciw'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout.splitlines()[-2:] == [str(int(command != "list")), "set()"]


def test_away_from_the_defaults_it_is_shown_and_never_as_a_pass(rare, qlib):
    root = rare(0.5)
    status, output, _ = qlib("run", "rare", "-p", "level", "0.95")
    assert status == 0 and "rare: not tested here: a <miss>: too rare" in output
    page = parsed(root / "rare-run.html")
    assert "1 of the checks could not be made" in page.header.text
    row = page.select(".qlib-check")[-1].text
    assert "not tested here" in row and "a <miss>" in row and "pass" not in row

    assert "1 checks passed, 1 not tested here," in qlib("build", "-p", "level", "0.95")[1]
    rows = json.loads((root / "_build/html/checks.json").read_text())
    assert [(row["passed"], row["tested"]) for row in rows] == [(True, True), (False, False)]
    listing = parsed(root / "_build/html/book/checks.html").text
    assert "1 of 2 checks passed" in listing and "? not tested here" in listing


@pytest.mark.parametrize("command", ["run rare", "run rare -p level 0.95", "build"])
def test_at_the_defaults_it_is_an_error(rare, qlib, command):
    root = rare(0.95)
    status, _, errors = qlib(*command.split())
    assert status == 1 and "'a <miss>' in rare is not tested at the defaults: too rare" in errors
    assert not list(root.glob("**/*.html"))


def test_the_sweep_finds_a_sentence_with_no_number_and_counts_what_is_not_tested(rare):
    book = Book(rare(0.5))
    low, high = (sweep.carry_out(rerun, book) for rerun in sweep.planned(book, "rare", 0, 0, True))
    assert low.values == {"level": 0} and "The ratio is nan" in low.faults[0]
    assert (high.values, high.faults, high.passed, high.untested) == ({"level": 1}, [], 1, 1)
    assert "outside its range" in sweep.carry_out(sweep.Rerun("rare", {"level": 2}), book).faults[0]
