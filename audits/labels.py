"""Test the engine that each check's row names, by planting a fault in Ciw's own node."""

from audits.mutants import slow_ciw
from audits.trial import BOOK, Trial, results


def audit(chapters: list[str]) -> bool:
    """Print the rows that the fault should have moved and did not, or the reverse.

    A row that names Ciw may stay still, if its claim holds at any speed. A row that does not name
    Ciw must. Say whether that is so, and whether every chapter has a Ciw row that moved.
    """
    chapters, sound = chapters or BOOK.chapters, True
    found = results(t for c in chapters for t in (Trial(c, whole=True), slow_ciw(c, whole=True)))
    for chapter in chapters:
        clean, faulty = next(found), next(found)
        if clean.error or faulty.error:
            print(f"{chapter}: BROKEN: {clean.error or faulty.error}")
            sound = False
            continue
        moved = 0
        for before, after in zip(clean.checks, faulty.checks, strict=True):
            in_ciw = before["engine"] in ("ciw", "both")
            changed = abs(after["estimate"] - before["estimate"]) > 1e-7
            moved += in_ciw and changed
            if changed != in_ciw:
                verdict = "MOVED" if changed else "unmoved"
                print(f"    {verdict}: “{before['claim']}” ({before['engine']})")
                sound &= not changed
        print(f"{chapter}: {moved} Ciw rows moved, and {len(faulty.failed)} failed", flush=True)
        sound &= bool(moved and faulty.failed)
    return sound
