"""Match a column of text against patterns, quickly.

A million timestamps have only a few *shapes*: with every digit written as 0, ``13/05/2024 7:30``
becomes ``00/00/0000 0:00``. Patterns are matched once a shape, and NumPy gathers the digits. So
each cell is held to a strict pattern, with none of the guesses of a general date parser.
"""

import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from qlib.validation import Floats
from qlib_logs.reading.vocabulary import BLANKS, fold

Mask = NDArray[np.bool_]

_TO_SHAPE = bytes.maketrans(b"123456789", b"0" * 9)
_NOT_DIGITS = bytes(set(range(256)) - set(b"0123456789"))
_LONGEST = 120


class Cells:
    """A column of text, with the first of the patterns that each whole cell matches.

    Patterns see a cell's shape, in lower case and without accents.

    >>> cells = Cells(pd.Series(["7:30", "n/a"]), [re.compile("(?P<h>00?):(?P<m>00)")])
    >>> cells.number("m").tolist(), cells.blank.tolist()
    ([30.0, nan], [False, True])
    """

    def __init__(self, column: pd.Series, patterns: Sequence[re.Pattern[str]]) -> None:
        values = column.tolist()
        text = "\0".join(values)
        if text.count("\0") >= len(values):
            text = "\0".join(value.strip("\0").replace("\0", "\ufffd") for value in values)
        if not text.isascii():
            text = unicodedata.normalize("NFKC", text)  # full-width digits are digits
        data = text.encode(errors="replace")
        shapes = data.translate(_TO_SHAPE).split(b"\0") if values else []
        self._shape, unique = pd.factorize(np.array(shapes, dtype=object))
        self._digits = np.frombuffer(data.translate(None, _NOT_DIGITS) + b"0", np.uint8) - ord("0")
        counts = np.array([shape.count(b"0") for shape in unique], dtype=np.int64)
        self._first = np.cumsum(counts[self._shape]) - counts[self._shape]

        folded = [_trim(shape.decode()) for shape in unique]
        self.blank: Mask = np.array([shape in BLANKS for shape in folded], bool)[self._shape]
        self._matches = [
            next(filter(None, (pattern.fullmatch(shape) for pattern in patterns)), None)
            if 0 < count == shape.count("0") and len(shape) <= _LONGEST
            else None
            for shape, count in zip(folded, counts, strict=True)
        ]
        self.matched: Mask = self.each(lambda match: True, False)

    def each(self, read: Callable[[re.Match[str]], Any], default: Any) -> NDArray[Any]:
        """Apply a function to each cell's match. Cells that have none get the default."""
        values = [read(match) if match else default for match in self._matches]
        return np.array(values, dtype=object if isinstance(default, str) else type(default))[
            self._shape
        ]

    def word(self, group: str, read: Callable[[str], Any], default: Any) -> NDArray[Any]:
        """Apply a function to the text of a group, where a cell has that group."""
        return self.each(
            lambda match: read(text) if (text := match.groupdict().get(group)) else default, default
        )

    def width(self, group: str) -> NDArray[np.int64]:
        """Count the digits in a group."""
        return self.word(group, lambda text: text.count("0"), 0)

    def number(self, group: str, default: float = np.nan) -> Floats:
        """Read the digits in a group as a whole number, skipping anything between them."""
        width = self.width(group)
        if not width.any():
            return np.full(len(width), default)
        first = self._first + self.each(
            lambda m: m.string.count("0", 0, m.start(group)) if m.groupdict().get(group) else 0, 0
        )
        value = np.zeros(len(width))
        for k in range(width.max()):
            value = np.where(
                k < width, 10 * value + self._digits.take(first + k, mode="clip"), value
            )
        return np.where(width > 0, value, default)

    def fraction(self, group: str) -> Floats:
        """Read the digits in a group as those after a decimal point."""
        return self.number(group, 0.0) / 10.0 ** self.width(group)


def _trim(shape: str) -> str:
    """Fold a shape, and drop the marks that keep a spreadsheet from converting a cell."""
    return fold(shape[: 4 * _LONGEST]).removeprefix("=").strip("\"' ")
