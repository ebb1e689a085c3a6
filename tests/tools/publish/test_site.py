"""The real site, as `qlib build` left it in _build/html: every page, on disk and in Chromium."""

import json

import pytest
from publish.reader import Reader, dead_links, pages, parsed, served
from publish.small_book import ROOT

import qlib.plots
from qlib_publish.book import Book
from qlib_publish.records import required_figures

BOOK = Book(ROOT)
CHAPTERS = [f"notebooks/{chapter}.html" for chapter in BOOK.chapters]
PROSE = sorted(f"book/{page.stem}.html" for page in (ROOT / "book").glob("*.md"))
PAGES = [*CHAPTERS, *PROSE, "genindex.html", "py-modindex.html", "search.html"]
FIGURES = [id_ for source in required_figures(BOOK) for id_ in source.places]


@pytest.fixture
def reader(browser, site):
    with served(site) as home, Reader(browser, home) as reader:
        yield reader


def chapters_with(site, selector):
    return [name for name in CHAPTERS if parsed(site / name).select(selector)]


def test_these_are_all_the_pages(site):
    assert pages(site) == sorted([*PAGES, "index.html"])


@pytest.mark.parametrize("name", PAGES)
def test_the_page_is_sound(site, reader, name):
    assert dead_links(site, name) == []
    reader.open(name)
    sliders, animations = reader.plots("slider"), reader.plots("animation")
    assert any("plotly" in address for address in reader.requests) == bool(sliders or animations)
    for plot in sliders:
        before, after = reader.slide(plot)
        assert before != after
    for plot in animations:
        reader.play_and_pause(plot)
    assert reader.inspect() == []


def test_the_front_door_leads_to_the_welcome_page_and_a_search(reader):
    reader.page.goto(reader.home)
    reader.page.wait_for_url("**/book/welcome.html")
    assert any("least-laxity-first.html" in address for address in reader.search("frontier"))
    assert reader.faults == []


@pytest.mark.parametrize("name", ["book/welcome.html", *CHAPTERS[:-1]])
def test_it_has_a_slider_or_an_animation(site, name):
    assert parsed(site / name).select(".qlib-plot")


@pytest.mark.parametrize("name", CHAPTERS[:-1])
def test_figures_are_numbered_in_order_under_the_number_of_their_chapter(site, name):
    page = parsed(site / name)
    chapter = page.select_one("h1 .section-number").text.strip()
    labels = [caption.strong.text.split()[1] for caption in page.select(".qlib-figure figcaption")]
    expected = [f"{chapter}{i}" for i in range(1, len(labels) + 1)]
    assert [label.rstrip(".") for label in labels] == expected


def test_each_redrawn_figure_credits_its_place_in_the_source(site):
    figures = [found for name in CHAPTERS for found in parsed(site / name).select(".qlib-figure")]
    captions = {figure["id"]: figure.figcaption.text.lower() for figure in figures}
    for source in required_figures(BOOK):
        for id_, place in source.places.items():
            words = place.partition(",")[0].lower() if id_ != "d7-chain" else "equation (21)"
            assert f"{words} of ferragut" in captions[f"figure-{id_}"]


def test_the_frontier_and_the_state_spaces_are_animated(site):
    animated = chapters_with(site, '.qlib-plot[data-kind="animation"]')
    for chapter in ("least-laxity-first", "earliest-deadline-first", "deadline-oblivious"):
        assert f"notebooks/{chapter}.html" in animated


def test_the_gallery_has_all_36_figures(site):
    cards = parsed(site / "book" / "gallery.html").select(".qlib-card")
    assert [card["id"] for card in cards] == [f"figure-{id_}" for id_ in FIGURES]
    assert len(set(FIGURES)) == 36


def test_every_chapter_has_checks_and_all_passed(site):
    checks = json.loads((site / "checks.json").read_text())
    assert {check["chapter"] for check in checks} == set(BOOK.chapters)
    assert all(check["passed"] is True for check in checks)
    assert len(parsed(site / "book" / "checks.html").select(".qlib-checks tbody tr")) == len(checks)


def test_every_check_names_its_engine_and_every_chapter_has_one_in_ciw(site):
    checks = json.loads((site / "checks.json").read_text())
    assert {check["engine"] for check in checks} == {"ciw", "fast", "both", "none"}
    assert {check["chapter"] for check in checks if check["engine"] == "ciw"} == set(BOOK.chapters)


def test_the_api_reference_has_every_public_name(site):
    entries = parsed(site / "book" / "api.html").select("dt.sig[id]")
    documented = {entry["id"].rpartition(".")[2] for entry in entries}
    for module in (qlib, qlib.plots):
        assert {name for name in module.__all__ if callable(getattr(module, name))} <= documented


def test_the_student_edition_keeps_every_figure_and_a_check_in_each_chapter(site):
    assert chapters_with(site, ".qlib-check:not(.qlib-solution *)") == CHAPTERS
    in_solutions = ", ".join(f".qlib-solution #figure-{id_}" for id_ in FIGURES)
    assert chapters_with(site, in_solutions) == []


def test_no_progress_bar_or_path_of_this_machine_is_published(site):
    for name in CHAPTERS:
        text = parsed(site / name).article.text
        assert "it/s" not in text and "%|" not in text and f"{ROOT}/" not in text, name


def test_punctuation_stays_with_its_formula(site):
    formulas = parsed(site / "notebooks" / "primer.html").select("span.math")
    assert any("qlib-together" in formula.parent.get("class", []) for formula in formulas)
    for formula in formulas:
        if str(formula.next_sibling).startswith((".", ",")):
            assert "qlib-together" in formula.parent["class"]
