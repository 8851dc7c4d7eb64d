"""pycaputo's L1 on the semi-discrete heat equation, at its best: banded solves, a given step."""

from dataclasses import dataclass
from math import gamma, pi

import numpy as np
from pycaputo.controller import make_fixed_controller
from pycaputo.derivatives import CaputoDerivative
from pycaputo.events import StepCompleted
from pycaputo.fode import caputo
from pycaputo.stepping import evolve
from scipy.linalg import solve_banded

ALPHA = 0.5


def peer_error(nx: int, nt: int) -> float:
    """The largest error for u = t^2 sin(pi x)."""
    shape = np.sin(pi * np.linspace(0, 1, nx + 1)[1:-1])
    stencil = nx**2 * np.array([[-1.0], [2.0], [-1.0]])

    def forcing(t: float) -> np.ndarray:
        return (2 * t ** (2 - ALPHA) / gamma(3 - ALPHA) + pi**2 * t**2) * shape

    def right_side(t: float, y: np.ndarray) -> np.ndarray:
        return nx**2 * np.diff(y, 2, prepend=0, append=0) + forcing(t)

    @dataclass(frozen=True)
    class Banded(caputo.L1):
        def solve(self, t: float, y0: np.ndarray, c: np.ndarray, r: np.ndarray) -> np.ndarray:
            bands = stencil * c
            bands[1] += 1
            return solve_banded((1, 1), bands, r + c * forcing(t), check_finite=False)

    method = Banded(
        ds=(CaputoDerivative(ALPHA),) * (nx - 1),
        control=make_fixed_controller(1 / nt, tstart=0.0, tfinal=1.0),
        source=right_side,
        source_jac=None,
        y0=(np.zeros(nx - 1),),
    )
    steps = [event for event in evolve(method, dtinit=1 / nt) if isinstance(event, StepCompleted)]
    return max(float(np.abs(step.y - step.t**2 * shape).max()) for step in steps)
