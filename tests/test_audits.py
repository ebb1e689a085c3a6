"""The catalogue of wrong models fits the chapters, and the audit tells their fates apart."""

import pytest

from audits import mutants
from audits.trial import BOOK, Trial, results


@pytest.mark.parametrize("chapter", BOOK.chapters)
def test_each_chapter_has_four_wrong_models_that_can_be_planted(chapter):
    planted = mutants.of_chapter(chapter)[1:]
    assert len(planted) >= 4
    assert {mutant.side for mutant in planted} == {"theory", "simulation"}
    for mutant in planted:
        cells = mutant.trial.cells()
        assert cells != Trial(chapter, mutants._IMPORTS).cells()
        for source in cells:
            compile(source, chapter, "exec")


def test_a_failed_check_a_crash_and_a_clean_run_are_told_apart():
    trials = [
        mutants.slow_ciw("add-a-policy"),
        Trial("add-a-policy", edit=("return jobs.service", "return jobs.colour")),
        Trial("add-a-policy"),
    ]
    caught, broken, clean = results(trials)
    assert (len(caught.failed), caught.error) == (1, "")
    assert not broken.failed
    assert "colour" in broken.error
    assert clean.checks
    assert not clean.failed
    assert not clean.error
