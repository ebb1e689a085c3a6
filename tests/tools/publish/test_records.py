"""The rules for figures, checks and tagged cells."""

import pytest
from nbformat.v4 import new_notebook, new_output
from publish.small_book import code, md

from qlib_publish.book import BookError
from qlib_publish.generated import fill
from qlib_publish.records import Records, Source
from qlib_publish.stage import staged

TALK = [Source("A talk", "", {"t1": "Slide 1"})]


def figure(id="t1", alt="A line"):
    record = {"id": id, "caption": "**A.**", "alt": alt, "svg": "<svg/>"}
    return new_output("display_data", {"image/png": ""}, metadata={"qlib": {"figure": record}})


def check(passed=True):
    record = {"claim": "a claim", "passed": passed}
    return new_output("display_data", {"text/plain": ""}, metadata={"qlib": {"check": record}})


def showing(*outputs):
    cell = code("...")
    cell.outputs = list(outputs)
    return new_notebook(cells=[cell])


@pytest.mark.parametrize(
    ("second", "fault"),
    [
        ([check(), figure()], "figure t1 is drawn 2 times, in one, two"),
        ([check(), figure("t2", alt=" ")], "figure t2 in two has no alt text"),
        ([check(), figure("a/b")], "figure id 'a/b' in two is no file name"),
        ([figure("t2")], "two has no check"),
        ([check(passed=False)], "the check 'a claim' in two failed"),
        ([check(), check()], "there are 3 checks, but their intervals allow for only 2"),
        ([check(), new_output("display_data", {"image/png": ""})], "two shows an image with no"),
    ],
)
def test_the_audit_names_each_fault(second, fault):
    first = showing(check(), figure())
    Records({"one": first, "two": showing(check())}).audit(TALK, max_checks=2)
    with pytest.raises(BookError, match=fault):
        Records({"one": first, "two": showing(*second)}).audit(TALK, max_checks=2)


def test_a_box_with_the_wrong_heading_is_refused():
    notebook = new_notebook(cells=[md("# Title"), md("**Lemma (A).** Text.", "theorem")])
    with pytest.raises(BookError, match="one, cell 2: a cell tagged theorem must start"):
        staged("one", notebook)


def test_details_with_no_title_are_refused():
    notebook = new_notebook(cells=[md("# Title"), md("Text.", "details")])
    with pytest.raises(BookError, match="one, cell 2: the first cell tagged details must start"):
        staged("one", notebook)


def test_a_page_cannot_repeat_a_slider_that_no_chapter_draws():
    with pytest.raises(BookError, match="interactive figure knob, which no chapter draws"):
        fill("<!-- qlib: interactive knob -->", Records({}), [])


def test_standard_error_stays_off_the_page():
    notebook = showing(new_output("stream", name="stderr", text="a warning"))
    assert staged("one", notebook).cells[0].outputs == []
