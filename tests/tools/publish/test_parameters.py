import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from publish.small_book import PARAMETERS, chapter

from qlib_publish.parameters import declared, typed, with_values


@pytest.mark.parametrize(
    ("text", "default", "value"),
    [
        ("2024", "", "2024"),
        ("True", "lot", "True"),
        ("3", 0.5, 3.0),
        ("-3", 1, -3),
        ("1e3", 1, 1000),
        ("123456789012345678901", 0, 123456789012345678901),
        ("false", True, False),
        ("16, 20", (1, 1), (16, 20)),
        ("(16,)", (1, 1), (16,)),
        ("[1, 2]", [0.5], [1.0, 2.0]),
        ("[[1, 2], [3]]", [(0,)], [(1, 2), (3,)]),
        ("1,no", ["a"], ["1", "no"]),
        ("7.2", None, 7.2),
        ("2019-10-28", None, "2019-10-28"),
        ("my log.csv", None, "my log.csv"),
        ("{'start': 'Von'}", {}, {"start": "Von"}),
    ],
)
def test_a_value_is_typed_like_its_default(text, default, value):
    assert repr(typed(text, default)) == repr(value)


@pytest.mark.parametrize(
    ("text", "default", "expected"),
    [
        ("1.5", 1, "a whole number"),
        ("fast", 1.0, "a finite number"),
        ("nan", 1.0, "a finite number"),
        ("2", True, "true or false"),
        ("[1, 2", (1,), "a list"),
        (["1"], 1, "a single value"),
        ("start", {}, "a Python dictionary"),
    ],
)
def test_a_value_of_another_type_is_refused(text, default, expected):
    with pytest.raises(ValueError, match=expected):
        typed(text, default)


@settings(derandomize=True, deadline=None, max_examples=50)
@given(st.text())
def test_any_text_stays_text_and_changes_nothing_else(text):
    notebook = chapter("Lot", parameters=PARAMETERS)
    changed = declared(with_values(notebook, "lot", {"label": text, "rate": "10"}))
    assert {name: (p.value, p.meaning) for name, p in changed.items()} == {
        "seed": (0, "of the random numbers"),
        "rate": (10.0, "λ, jobs an hour"),
        "label": (text, "a name"),
        "sizes": ((16, 16), "places"),
    }
    assert notebook.cells[2].source == PARAMETERS
