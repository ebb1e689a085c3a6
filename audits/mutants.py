"""Plant wrong models in the chapters, and report any that the checks let through."""

from dataclasses import dataclass
from pathlib import Path

from audits.trial import BOOK, Trial, results
from qlib_publish.book import read_yaml

CATALOGUE = Path(__file__).with_name("mutants.yml")
SLOW_CIW = "Ciw's own node serves 15% too slowly"
_IMPORTS = "import numpy as np, qlib\nfrom audits.faults import *\n"


@dataclass(frozen=True)
class Mutant:
    """A wrong model in one chapter, on the `side` of the theory, the simulation or Ciw."""

    side: str
    fault: str
    trial: Trial


def slow_ciw(chapter: str, *, whole: bool = False) -> Trial:
    """Return the trial in which Ciw's own node is at fault."""
    return Trial(chapter, _IMPORTS + "slow_ciw()", whole=whole)


def of_chapter(chapter: str) -> list[Mutant]:
    """Return the fault in Ciw's node, then the chapter's entries in the catalogue."""
    mutants = [Mutant("Ciw", SLOW_CIW, slow_ciw(chapter))]
    for entry in read_yaml(CATALOGUE)[chapter]:
        side = "theory" if "theory" in entry else "simulation"
        edit = tuple(entry["edit"]) if "edit" in entry else None
        trial = Trial(chapter, _IMPORTS + entry.get("plant", ""), edit)
        mutants.append(Mutant(side, entry[side], trial))
    return mutants


def audit(chapters: list[str], matching: str = "") -> bool:
    """Print the fate of each mutant whose fault has the text `matching`. Say if all were caught."""
    mutants = [m for c in chapters or BOOK.chapters for m in of_chapter(c) if matching in m.fault]
    caught = 0
    for mutant, result in zip(mutants, results(m.trial for m in mutants), strict=True):
        if result.error:  # a crash is no evidence that a check would have noticed
            fate = f"BROKEN, not caught: {result.error}"
        elif result.failed:
            fate = f"caught by “{result.failed[0]['claim']}”"
            caught += 1
        else:
            fate = "SURVIVED"
        print(f"{mutant.trial.chapter}, {mutant.side}: {mutant.fault}: {fate}", flush=True)
    print(f"\n{caught} of {len(mutants)} wrong models were caught.")
    return 0 < caught == len(mutants)
