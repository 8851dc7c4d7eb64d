import mpmath
import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import erfcx

import mms
from mms.symbolic.special import (
    context,
    mittag_leffler_contour,
    mittag_leffler_float,
    mittag_leffler_precise,
)


def test_order_one_half_is_the_scaled_complementary_error_function():
    x = np.linspace(0, 100, 501)
    np.testing.assert_allclose(mittag_leffler_float(0.5, 1, -x), erfcx(x), rtol=1e-13)
    np.testing.assert_allclose(mittag_leffler_contour(0.5, 1, -x), erfcx(x), atol=1e-13)


@pytest.mark.parametrize("x", [0.1, 5, 50])
def test_the_precise_version_gives_every_digit(x):
    mp = context()
    with mp.workdps(40):
        value = mittag_leffler_precise(mp.mpf(0.5), mp.one, mp.mpf(-x))
        assert abs(value / (mp.exp(mp.mpf(x) ** 2) * mp.erfc(x)) - 1) < 1e-37


@settings(max_examples=40)
@given(st.floats(0.4, 2), st.floats(0.2, 4), st.floats(-6, 3))
def test_floats_agree_with_the_series_at_high_precision(a, b, x):
    with mpmath.workdps(80):
        series = sum(mpmath.mpf(x) ** k * mpmath.rgamma(mpmath.mpf(a) * k + b) for k in range(900))
    assert mittag_leffler_float(a, b, x) == pytest.approx(float(series), rel=1e-12, abs=1e-14)


def test_sympy_can_evaluate_it():
    x = sp.Symbol("x")
    function = mms.mittag_leffler(sp.Rational(1, 2), 1, -x)
    assert float(function.subs(x, sp.pi**2)) == pytest.approx(0.0568753387190782, rel=1e-14)
    assert sp.lambdify(x, function)(2.0) == pytest.approx(erfcx(2), rel=1e-14)
    assert float(function.diff(x).subs(x, 2)) == pytest.approx(4 * erfcx(2) - 2 / np.sqrt(np.pi))
