"""The table row that a check shows, which also carries its record for the build."""

import html
import math
from typing import Any

from qlib import output

#: How a row names what made its estimate.
ENGINES = {
    "ciw": "Ciw",
    "fast": "fast engine",
    "both": "both engines",
    "none": "no simulation",
    None: "engine not stated",
}
_CELL = "text-align:left;vertical-align:top;padding:.35em .6em"


def verdict(check: dict[str, Any]) -> tuple[str, str, str]:
    """Return the words, the mark and the colour for the outcome of a check's record."""
    if check["passed"]:
        return "pass", "✓", "#00805e"
    if check.get("tested", True):
        return "FAIL", "✗", "#c2410c"
    return "not tested here", "?", "#6b7280"


def show(check: dict[str, Any]) -> list[str]:
    """Display the row of a check's record, and return the words for its theory and estimate."""
    words, mark, colour = verdict(check)
    claim, note = check["claim"], check["note"]
    if math.isnan(check["estimate"]):  # nothing was simulated, and JSON has no NaN
        check = check | dict.fromkeys(["theory", "estimate", "low", "high"])
        labels = [ENGINES[check["engine"]]] * bool(check["engine"])
        numbers, fields = [], [words, claim, note, *labels]
    else:
        found = f"{check['estimate']:.5g}"
        interval = f"[{check['low']:.5g}, {check['high']:.5g}]"
        if interval != f"[{found}, {found}]":
            found += f" {interval}"
        numbers = [f"theory {check['theory']:.5g}", f"estimate {found}"]
        labels = [check["kind"], ENGINES[check["engine"]]]
        fields = [words, labels[0], claim, *numbers, note] + labels[1:] * bool(check["engine"])
    lines = [f"<b>{html.escape(claim)}</b>", " · ".join(numbers)]
    lines.append(f"<small>{html.escape(note)}</small>")
    row = (
        '<div class="tex2jax_ignore mathjax_ignore"><table class="qlib-check" '
        f'style="width:100%;table-layout:auto;margin:0;border-left:4px solid {colour}"><tr>'
        f'<td style="{_CELL};width:8em"><b style="white-space:nowrap">{mark} {words}</b>'
        f"<br><small>{'<br>'.join(labels)}</small></td>"
        f'<td style="{_CELL}">{"<br>".join(filter(None, lines))}</td>'
        "</tr></table></div>"
    )
    output.emit({"text/html": row, "text/plain": " | ".join(fields)}, check=check)
    return numbers
