"""`qlib list`, `qlib init`, and the one-line errors of every command."""

import pytest

from qlib_publish.repository import Repository


def contents(directory):
    files = (path for path in directory.rglob("*") if path.is_file())
    return {path.relative_to(directory): path.read_bytes() for path in files}


def test_list_shows_chapters_and_parameters_from_anywhere_in_the_book(book, qlib, monkeypatch):
    monkeypatch.chdir(book / "notebooks")
    status, output, _ = qlib("list")
    lines = [" ".join(line.split()) for line in output.splitlines()]
    assert status == 0
    assert lines[0] == "rich: Rich chapter" and lines[5] == "plain: Plain chapter"
    assert lines[2:4] == ["rate = 2.5 λ, jobs an hour", 'label = "lot #1" a name']


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("run poor", "unknown chapter 'poor'; choose from: rich, plain"),
        ("list poor", "unknown chapter 'poor'; choose from: rich, plain"),
        ("run plain -p rate 1", "plain has no parameter 'rate'; choose from: seed"),
        ("run rich -p seed x", "rich: seed takes a whole number, not 'x'"),
        ("build -p x 1", "no chapter has a parameter 'x'; choose from: label, rate, seed, sizes"),
        ("build -f absent.yml", "cannot read absent.yml: No such file or directory"),
        ("build -f _toc.yml", "unknown chapter 'format'; choose from: rich, plain"),
        ("build --book book", "book is not a book: it has no _config.yml"),
        ("build --repository nowhere", "the repository must be OWNER/NAME"),
        ("init _toc.yml", "_toc.yml is a file, not a directory"),
    ],
)
def test_a_bad_request_gets_one_line(book, qlib, command, message):
    status, output, errors = qlib(*command.split())
    assert (status, output) == (1, "")
    assert errors.startswith(f"qlib: {message}") and errors.count("\n") == 1


def test_a_damaged_notebook_is_named(book, qlib):
    (book / "notebooks" / "plain.ipynb").write_text("{")
    for command in ("build", "list"):
        status, _, errors = qlib(command)
        assert status == 1 and "plain.ipynb is not a valid notebook" in errors


def test_the_version_is_shown(qlib, capsys):
    with pytest.raises(SystemExit) as stopped:
        qlib("--version")
    assert stopped.value.code == 0 and capsys.readouterr().out.startswith("qlib 0.")


def test_build_outside_a_book_says_how_to_get_one(tmp_path, qlib, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, _, errors = qlib("build")
    assert status == 1 and "qlib init" in errors


def test_init_copies_the_book_beside_other_files(book, qlib, tmp_path):
    target = tmp_path / "course"
    target.mkdir()
    (target / "notes.txt").write_text("mine")
    assert qlib("init", target, "--book", book)[0] == 0
    (target / "notes.txt").unlink()
    assert contents(target) == contents(book)


def test_init_never_overwrites(book, qlib, tmp_path):
    mine = tmp_path / "course" / "notebooks" / "rich.ipynb"
    mine.parent.mkdir(parents=True)
    mine.write_text("my work")
    before = contents(tmp_path)
    status, _, errors = qlib("init", tmp_path / "course", "--book", book)
    assert status == 1 and "already has notebooks" in errors
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    "address", ["a/b.c", "https://github.com/a/b.c/", "git@github.com:a/b.c.git"]
)
def test_a_repository_is_known_by_any_of_its_addresses(tmp_path, address):
    (tmp_path / ".git").mkdir()
    assert Repository.find(tmp_path, address) == Repository("a/b.c", "main", "")
    nested = Repository.find(tmp_path / "course" / "book", address, "spring")
    assert nested == Repository("a/b.c", "spring", "course/book")
