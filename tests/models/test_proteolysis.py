import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm

from proteokin.models.proteolysis import Network

SUBSTRATES, PRODUCTS = [0, 0, 1, 2, 3, 3, 4], [[1, 2], [1], [3], [3, 4], [4], [5], []]
NETWORK, TIMES = Network(np.eye(6)[0], SUBSTRATES, PRODUCTS), np.array([0, 0.002, 0.1, 1, 5, 24])
rates = st.lists(st.one_of(st.just(1.0), st.floats(1e-3, 100)), min_size=7, max_size=7).map(np.array)


def by_matrix_exponential(rate):
    matrix = np.zeros((6, 6))
    for substrate, products, k in zip(SUBSTRATES, PRODUCTS, rate, strict=True):
        matrix[[substrate, *products], substrate] += [-k, *[k] * len(products)]
    return np.array([expm(matrix * time)[:, 0] for time in TIMES]).T


@given(rates)
def test_concentrations_and_derivatives_are_exact_even_with_equal_rates(rate):
    amounts, slopes = NETWORK.with_derivatives(rate, TIMES)
    np.testing.assert_allclose(
        [amounts, NETWORK.concentrations(rate, TIMES)], [by_matrix_exponential(rate)] * 2, atol=1e-8
    )
    steps = [
        by_matrix_exponential(rate * np.exp(h)) - by_matrix_exponential(rate * np.exp(-h)) for h in 1e-4 * np.eye(7)
    ]
    np.testing.assert_allclose(slopes, np.array(steps).swapaxes(0, 1) / 2e-4, atol=1e-5)


@given(rates)
def test_turnover_accounts_for_the_substrate_that_is_gone(rate):
    np.testing.assert_allclose(
        NETWORK.turnover(rate, 24.0)[:2].sum(), 1 - by_matrix_exponential(rate)[0, -1], atol=1e-8
    )
