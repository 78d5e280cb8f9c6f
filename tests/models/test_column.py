import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.stats import invgauss

from proteokin.models.column import Scheme, exact_response, state_space_response


@given(st.floats(0.2, 60), st.floats(1.5, 6), st.floats(-2, 1))
def test_the_exact_response_is_an_inverse_gaussian_with_a_tail(retention, log_plates, log_tail):
    plates = 10**log_plates
    sd, column = retention / np.sqrt(plates), invgauss(1 / plates, scale=plates * retention)
    tail, times = sd * 10**log_tail, retention + sd * np.array([-2, 0, 3])
    convolved = [
        quad(
            lambda s, t=t: column.pdf(s) * np.exp((s - t) / tail) / tail, max(t - 30 * tail, retention - 9 * sd, 0), t
        )[0]
        for t in times
    ]
    np.testing.assert_allclose(exact_response(times, retention, plates, tail), convolved, rtol=1e-5)
    np.testing.assert_allclose(exact_response(times, retention, plates, 0), column.pdf(times), rtol=1e-7)


@given(st.floats(0.01, 500), st.floats(1, 1e8), st.integers(10, 10**9))
def test_no_step_is_unstable(retention, plates, cells):
    scheme = Scheme.of(retention, plates, cells)
    assert min(scheme.upstream, scheme.own, scheme.downstream) >= 0
    assert scheme.upstream + scheme.own + scheme.downstream == pytest.approx(1)


def test_the_transfer_function_gives_what_stepping_the_scheme_gives():
    scheme, state, outlet = Scheme.of(5.0, 200, 150), np.zeros(400), [0.0]
    state[0] = scheme.upstream / scheme.step
    for _ in range(int(8 / scheme.step)):
        outlet.append(state[149])
        state = np.convolve(state, [scheme.downstream, scheme.own, scheme.upstream], "same")
    np.testing.assert_allclose(
        state_space_response(scheme.step * np.arange(len(outlet)), 5.0, 200, 0, 150), outlet, atol=1e-6
    )


def test_the_scheme_converges_to_the_exact_response():
    times = np.linspace(9, 12, 300)
    exact = exact_response(times, 10, 5000, 0.1)
    errors = [
        np.abs(state_space_response(times, 10, 5000, 0.1, 10**n) - exact).max() / exact.max() for n in (4, 5, 6, 7)
    ]
    assert errors[-1] < 3e-4 and (np.divide(errors[:-1], errors[1:]) > 5).all()
