"""A new site replaces the last one's files, and nothing else."""

from pathlib import Path

import pytest

from qlib_publish import destination
from qlib_publish.book import BookError

SITE = {"checks.json": "[]", "searchindex.js": "", "index.html": "home"}
MINE = {".git/HEAD": "ref", "CNAME": "book.example", "figures/mine.png": "x", "notes.html": "y"}


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def read(folder):
    files = (p for p in folder.rglob("*") if p.is_file() and p.name != destination.MANIFEST)
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


@pytest.fixture
def target(tmp_path):
    first = write(tmp_path / "first", SITE | {"gone/old.html": "old", "figures/d1.png": "d1"})
    destination.replace(first, tmp_path / "site")
    return write(tmp_path / "site", MINE)


def test_only_what_a_build_wrote_is_removed(target, tmp_path):
    second = SITE | {"index.html": "new", "figures/d2.png": "d2"}
    destination.require_replaceable(target)
    destination.replace(write(tmp_path / "second", second), target)
    assert read(target) == second | MINE
    assert not (target / "gone").exists()


def test_a_site_from_before_builds_listed_their_files_loses_only_its_own_pages(tmp_path):
    index = 'Search.setIndex({"docnames": ["book/old"], "filenames": ["book/old.md"]})'
    old = {"searchindex.js": index, "book/old.html": "", "_sources/book/old.md": ""}
    target = write(tmp_path / "site", SITE | old | MINE)
    destination.replace(write(tmp_path / "new", SITE), target)
    assert read(target) == SITE | MINE


@pytest.mark.parametrize("name", ["notes.html", "CNAME/page.html"])
def test_a_file_in_the_way_stops_the_build_and_nothing_changes(target, tmp_path, name):
    before = read(target)
    with pytest.raises(BookError, match="in its way"):
        destination.replace(write(tmp_path / "second", SITE | {name: "ours"}), target)
    assert read(target) == before


def test_the_list_of_files_cannot_reach_outside_the_site(target, tmp_path):
    outside = write(tmp_path / "outside", {"a": "1"})
    (target / "link").symlink_to(outside)
    with (target / destination.MANIFEST).open("a") as listing:
        listing.write(f"../outside/a\n{outside / 'a'}\nlink/a\n")
    destination.replace(write(tmp_path / "second", SITE), target)
    assert read(outside) == {"a": "1"}


def test_a_fresh_checkout_of_a_pages_branch_is_a_fit_place(tmp_path):
    target = write(tmp_path / "pages", {".git/HEAD": "ref", "CNAME": "book.example"})
    destination.require_replaceable(target)
    with pytest.raises(BookError, match="neither empty nor a site"):
        destination.require_replaceable(write(target, {"thesis.tex": ""}))


@pytest.mark.parametrize("moves", [0, 3, 7])
def test_an_interrupted_move_puts_the_old_site_back(target, tmp_path, monkeypatch, moves):
    before, replace, count = read(target), Path.replace, iter(range(99))

    def interrupted(path, to):
        if next(count) == moves:
            raise KeyboardInterrupt
        return replace(path, to)

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        destination.replace(write(tmp_path / "second", SITE | {"index.html": "new"}), target)
    assert read(target) == before


@pytest.mark.parametrize(("there", "name"), [(SITE, "about.html"), ({}, ".buildinfo")])
def test_a_folder_with_no_list_of_files_keeps_what_no_build_could_have_written(
    tmp_path, there, name
):
    target = write(tmp_path / "site", there | {name: "mine"})
    with pytest.raises(BookError, match="in its way"):
        destination.replace(write(tmp_path / "new", SITE | {name: "ours"}), target)
    assert read(target) == there | {name: "mine"}


def test_a_readers_own_nojekyll_is_kept(tmp_path):
    target = write(tmp_path / "site", {".nojekyll": "mine"})
    destination.replace(write(tmp_path / "new", SITE | {".nojekyll": ""}), target)
    assert read(target) == SITE | {".nojekyll": "mine"}
