import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from proteokin.models.turnover import TwoCompartment
from tests.curves import alpha_and_beta


@settings(max_examples=15)
@given(st.floats(-7, 1.5), st.one_of(st.floats(0.5, 50), st.just(np.inf)))
def test_two_compartments_match_radau(log_k, labelling_h):
    times, model = np.linspace(-2, 40, 22), TwoCompartment(labelling_h)
    alpha, beta = alpha_and_beta(np.exp(log_k), times, labelling_h)
    np.testing.assert_allclose(model.precursor(times, np.exp(log_k)), alpha, atol=1e-9)
    np.testing.assert_allclose(model.protein(times, np.exp(log_k)), beta, atol=1e-9)


def test_a_very_slow_protein_keeps_its_digits():
    np.testing.assert_allclose(TwoCompartment(np.inf).protein(np.array([1.0]), 1e-7), 0.5e-14, rtol=1e-6)
