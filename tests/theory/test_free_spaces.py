"""The free-spaces formulas against exact arithmetic, direct sums and the solved chain."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from qlib.theory import free_spaces, imbalance, pool_chain

seeded = settings(derandomize=True, deadline=None, max_examples=60)
loads = st.floats(-6, 6).map(lambda exponent: 10.0**exponent)
lots = st.lists(st.integers(0, 6), min_size=1, max_size=5)


def test_reference_values():
    assert free_spaces.j1(40, [20, 20, 20]) == pytest.approx(2.588633, abs=5e-7)
    assert free_spaces.j2(40, [20, 20, 20]) == pytest.approx(8.600162, abs=5e-7)
    assert free_spaces.blocking(40, 60) == pytest.approx(0.000679465, abs=5e-10)


@pytest.mark.parametrize(("load", "capacity"), [(3, 1), (7, 12), (2000, 3000), (9000, 3000)])
def test_blocking_matches_exact_arithmetic(load, capacity):
    inverse = Fraction(1)
    for c in range(1, capacity + 1):
        inverse = 1 + inverse * c / load
    expected = float(1 / inverse)
    assert free_spaces.blocking(load, capacity) == pytest.approx(expected, rel=1e-11, abs=0)


@seeded
@given(loads, lots)
def test_product_form_is_the_solved_chain(load, capacities):
    chain = pool_chain.solve(load, capacities, "free spaces")
    law = free_spaces.probability(load, capacities, chain.states)
    np.testing.assert_allclose(law, chain.probabilities, rtol=1e-8, atol=1e-300)
    assert free_spaces.j1(load, capacities) == pytest.approx(chain.j1, rel=1e-9, abs=0)
    assert free_spaces.j2(load, capacities) == pytest.approx(chain.j2, rel=1e-9, abs=0)


@pytest.mark.parametrize("capacities", [[20, 20, 20], [21, 14, 17], [150, 2, 90]])
def test_product_form_is_the_solved_chain_in_lots_of_real_size(capacities):
    chain = pool_chain.solve(40, capacities, "free spaces")
    law = free_spaces.probability(40, capacities, chain.states)
    assert np.abs(law - chain.probabilities).sum() < 1e-10
    values, probabilities = free_spaces.imbalance_law(40, capacities)
    squares = imbalance.squared(chain.states)
    for value in values[::17]:
        expected = law[squares <= value].sum()
        assert probabilities[values <= value].sum() == pytest.approx(expected, abs=1e-10)


def test_split_is_hypergeometric():
    capacities, state = [700, 1000, 1300], [340, 510, 650]
    total = stats.poisson.pmf(1500, 1490) / stats.poisson.cdf(3000, 1490)
    expected = total * stats.multivariate_hypergeom.pmf(state, capacities, 1500)
    assert free_spaces.probability(1490, capacities, state) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("load", [1e-12, 30, 1500, 3000, 1e12])
def test_three_thousand_places(load):
    capacities = [1000] * 3
    j2 = free_spaces.j2(load, capacities)
    values, probabilities = free_spaces.imbalance_law(load, capacities)
    assert 0 < j2 < free_spaces.j2_bound(3000, 3)
    assert probabilities.sum() == pytest.approx(1, abs=1e-10)
    assert values @ probabilities == pytest.approx(j2, rel=1e-8, abs=0)


@seeded
@given(st.floats(0, 3), st.integers(1, 100), st.integers(2, 6))
def test_the_level_line_bounds_every_lot(ratio, places, pools):
    capacity = places * pools
    level = (pools - 1) / (4 * pools) * capacity
    assert free_spaces.j2(ratio * capacity, [places] * pools) <= level
    assert free_spaces.j2_bound(capacity, pools) == pytest.approx(level * capacity / (capacity - 1))


def test_bound_is_nearly_reached_at_half_load():
    ratio = free_spaces.j2(1500, [1000] * 3) / free_spaces.j2_bound(3000, 3)
    assert ratio == pytest.approx(1 - 2 / 3000, rel=1e-12)


def test_roomy_pools_behave_as_unlimited_ones():
    assert free_spaces.j2(6, [10**5] * 3) == pytest.approx(imbalance.random_j2(6, 3), rel=1e-4)
    assert free_spaces.j1(6, [10**5] * 3) == pytest.approx(imbalance.random_j1(6, 3), rel=1e-4)


def test_no_load_and_no_places():
    assert free_spaces.j1(0, [2, 3]) == free_spaces.j2(0, [2, 3]) == free_spaces.blocking(0, 5) == 0
    assert free_spaces.j1(2, [0, 0]) == free_spaces.j2(2, [0, 0]) == 0
    assert free_spaces.blocking(2, 0) == 1


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (free_spaces.j2, (-1, [2, 2]), "load"),
        (free_spaces.j2, (math.nan, [2, 2]), "load"),
        (free_spaces.j2, (1, 60), "capacities must list"),
        (free_spaces.j1, (1, []), "capacities must list"),
        (free_spaces.j1, (1, [2, 2.5]), r"capacities\[1\]"),
        (free_spaces.j1, (1, [math.inf]), r"capacities\[0\]"),
        (free_spaces.j1, (5000, [1000] * 10), "100,000,000 terms"),
        (free_spaces.blocking, (1, 10**9), "at most 10,000,000"),
        (free_spaces.j2_bound, (10, 3), "multiple of pools"),
        (free_spaces.probability, (1, [2, 2], [1, 1, 1]), "each of 2 pools"),
        (free_spaces.probability, (1, [2, 2], [1, 0.5]), "whole number"),
    ],
)
def test_bad_input_is_named(function, arguments, message):
    with pytest.raises(ValueError, match=message):
        function(*arguments)


@pytest.mark.parametrize("pools", [49, 100])
def test_many_pools_of_one_place_have_the_imbalance_of_their_total(pools):
    n = np.arange(pools + 1)
    expected = free_spaces.erlang(0.4 * pools, pools) @ np.sqrt(n - n**2 / pools)
    assert free_spaces.j1(0.4 * pools, [1] * pools) == pytest.approx(expected)
