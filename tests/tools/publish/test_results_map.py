"""The map of results covers the sources, and names only checks that the build made."""

import json
import re

from publish.small_book import ROOT

PAGE = (ROOT / "book" / "results.md").read_text(encoding="utf-8")


def test_every_quoted_check_was_made(site):
    made = {check["claim"] for check in json.loads((site / "checks.json").read_bytes())}
    quoted = {claim.replace(r"\|", "|") for claim in re.findall("“(.*?)”", PAGE)}
    assert quoted
    assert quoted - made == set()


def test_every_numbered_equation_of_the_2015_paper_is_mapped_and_shown():
    numbers = {str(n) for n in range(1, 24)} | {"24a", "24b", "24c"}
    section = PAGE.split("\n## ")[1]
    for row in section.splitlines():
        if link := re.search(r"\]\(\.\./(notebooks/.*?)\)", row):
            chapter = (ROOT / link[1]).read_text(encoding="utf-8")
            named = re.findall(r"\((\d+[abc]?)\)", row.split(" | ")[0])
            numbers -= {number for number in named if f"tag{{{number}}}" in chapter}
    assert numbers == set()
