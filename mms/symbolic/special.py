"""Special functions that NumPy, SciPy or mpmath lack, and the precision that mpmath works at."""

import threading
from functools import lru_cache
from typing import Any

import mpmath
import numpy as np
from scipy import special

_local = threading.local()


def context() -> Any:
    """This thread's own mpmath context. The global one's precision is shared between threads."""
    if not hasattr(_local, "context"):
        _local.context = mpmath.MPContext()
    return _local.context


def mittag_leffler_float(a: float, b: float, x: Any) -> Any:
    """E_{a,b}(x). The series serves near 0, where a contour integral loses relative accuracy."""
    x = np.asarray(x, float)
    values = np.full(x.shape, np.nan)
    small = np.abs(x) <= 0.5
    if small.any():
        terms = special.rgamma(a * np.arange(60) + b)
        values[small] = np.polyval(
            np.trim_zeros(terms * (abs(terms) > 1e-200), "b")[::-1], x[small]
        )
    if (large := np.isfinite(x) & ~small).any():
        from pymittagleffler import mittag_leffler

        values[large] = mittag_leffler(x[large], float(a), float(b)).real
    return values[()]


@lru_cache(maxsize=32)
def _contour(mp: Any, a: Any, b: Any, digits: int) -> list[tuple[Any, Any]]:
    """Weights and poles of the trapezoid rule on a parabola, for the inverse Laplace transform."""
    count = int(1.4 * digits) + 10 + 2 * int(abs(b))
    step, width, terms = mp.mpf(3) / count, mp.pi * count / 12, []
    for k in range(count + 1):
        root = mp.mpc(1, k * step)
        s = width * root**2
        terms.append(
            ((2 if k else 1) * width * step / mp.pi * mp.exp(s) * root * s ** (a - b), s**a)
        )
    return terms


def mittag_leffler_precise(a: Any, b: Any, x: Any) -> Any:
    """E_{a,b}(x) by a contour integral down the negative axis, and else by its series."""
    mp = context()
    if x < -0.1 and a < 1:
        digits = 20 * (mp.dps // 20 + 1)  # in steps, so that the rule is reused
        with mp.workdps(digits + digits // 4 + 10):
            return mp.fsum(weight / (pole - x) for weight, pole in _contour(mp, a, b, digits)).real
    growth = abs(x) ** (1 / a)  # the largest term is about exp(growth)
    if x > 0 and a <= 4 and growth > 3 * mp.dps + 20:  # one exponential outweighs all the rest
        return x ** ((1 - b) / a) * mp.exp(growth) / a if growth < 1e9 else mp.inf
    if growth > 1000:
        raise OverflowError
    with mp.extradps(10 + (int(growth / 2) if x < 0 else 0)):
        total, power, largest, k = mp.zero, mp.one, mp.zero, 0
        while True:
            term = power * mp.rgamma(a * k + b)
            total, largest = total + term, max(largest, abs(term))
            if a * k + b > 0 and abs(term) <= mp.eps * largest:
                return total
            power, k = power * x, k + 1


def mittag_leffler_contour(a: float, b: float, x: Any) -> Any:
    """The short rule that exported files carry: a parabolic contour, good for a <= 1 and x <= 0."""
    root = 1 + 0.14j * np.arange(25)
    s, halves = 4 * root**2, np.r_[0.5, np.ones(24)]
    terms = halves * np.exp(s) * root * s ** (a - b) / (s**a - np.asarray(x)[..., None])
    return 8 * 0.14 / np.pi * terms.sum(axis=-1).real


def hyp2f3_float(a1: float, a2: float, b1: float, b2: float, b3: float, x: Any) -> Any:
    """2F3 by its series, and NaN where that cancels, so that a better method takes over."""
    x = np.asarray(x, float)
    term, total, size = np.ones(x.shape), np.ones(x.shape), np.ones(x.shape)
    for k in range(300):
        term = term * x * ((a1 + k) * (a2 + k) / ((b1 + k) * (b2 + k) * (b3 + k) * (k + 1)))
        total, size = total + term, size + np.abs(term)
        if not (np.abs(term) > 1e-17 * size).any():
            break
    return np.where((size < 1e3 * np.abs(total)) & (np.abs(term) <= 1e-17 * size), total, np.nan)
