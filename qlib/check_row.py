"""The table row that a check shows, which also carries its record for the build."""

import html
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


def show(check: dict[str, Any]) -> list[str]:
    """Display the row of a check's record, and return the words for its theory and estimate."""
    verdict, colour, mark = (
        ("pass", "#00805e", "✓") if check["passed"] else ("FAIL", "#c2410c", "✗")
    )
    kind, claim, note, engine = (
        check["kind"],
        check["claim"],
        check["note"],
        ENGINES[check["engine"]],
    )
    found = f"{check['estimate']:.5g}"
    interval = f"[{check['low']:.5g}, {check['high']:.5g}]"
    if interval != f"[{found}, {found}]":
        found += f" {interval}"
    numbers = [f"theory {check['theory']:.5g}", f"estimate {found}"]
    text = " | ".join([verdict, kind, claim, *numbers, note] + [engine] * bool(check["engine"]))
    row = (
        '<div class="tex2jax_ignore mathjax_ignore"><table class="qlib-check" '
        f'style="width:100%;table-layout:auto;margin:0;border-left:4px solid {colour}"><tr>'
        f'<td style="{_CELL};width:8em"><b style="white-space:nowrap">{mark} {verdict}</b>'
        f"<br><small>{kind}<br>{engine}</small></td>"
        f'<td style="{_CELL}"><b>{html.escape(claim)}</b><br>'
        f"{' · '.join(numbers)}<br><small>{html.escape(note)}</small></td>"
        "</tr></table></div>"
    )
    output.emit({"text/html": row, "text/plain": text}, check=check)
    return numbers
