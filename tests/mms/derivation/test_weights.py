from math import gamma

import numpy as np
import pytest

import mms
from mms.derivation import weights
from mms.symbolic.symbols import ALPHA
from solver.mesh import Mesh
from solver.schemes import SCHEMES


@pytest.mark.parametrize("scheme", SCHEMES.values(), ids=SCHEMES)
@pytest.mark.parametrize("k", [1, 2, 4])
def test_the_derived_weights_are_the_solvers(scheme, k):
    alpha, n, v = 0.35, 5, np.array([0, 0.1, 0.35, 0.5, 0.9, 1.0, 1.4])
    partner = scheme.first_partner if k == 1 else scheme.partner
    point = v[n - 1] + scheme.fraction(alpha) * (v[n] - v[n - 1])
    values = {
        ALPHA: alpha,
        weights.h: v[k] - v[k - 1],
        weights.H: v[k + partner] - v[k + partner - 1],
        weights.A: point - v[k - 1],
        weights.B: point - v[k],
    }
    derived = weights.interval_weights(partner)
    expected = [float(derived[i].subs(values)) if i in derived else 0 for i in (-2, -1, 0, 1)]
    [ours] = scheme.weights(alpha, Mesh(v, lambda t: t), np.array([n]), np.array([k]))
    np.testing.assert_allclose(ours, expected, rtol=1e-11)


@pytest.mark.parametrize("name", ["L1", "L2", "L2-1sigma"])
def test_the_truncation_constant_is_what_the_solver_shows(name):
    scheme, alpha, n = SCHEMES[name], 0.8, 4000
    constant, degree = weights.truncation(scheme)
    v, steps = np.linspace(0, 1, n + 1), np.arange(1, n + 1)
    [row] = scheme.weights(alpha, Mesh(v, lambda t: t), steps[-1:], steps)
    point = 1 - (1 - scheme.fraction(alpha)) / n
    error = row[1:-1] @ v**degree / gamma(degree + 1) - point ** (degree - alpha) / gamma(
        degree + 1 - alpha
    )
    assert error * n ** (degree - alpha) == pytest.approx(
        float(constant.subs(ALPHA, alpha)), rel=5e-3
    )


def test_the_document_states_the_error():
    text = str(mms.derive(scheme="L1"))
    assert "C = zeta(alpha - 1)/gamma(2 - alpha)" in text and "order is 2 - alpha" in text
