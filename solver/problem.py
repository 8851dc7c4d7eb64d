"""The equation D u = div(k grad u) - b . grad u + r(u) + f, as plain callables."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Field = Callable[..., Any]

SIDES = (("left", "right"), ("bottom", "top"))
KINDS = ("dirichlet", "neumann", "robin")


class SolverError(ValueError):
    """A problem or a grid that cannot be solved. The message says why."""


@dataclass(frozen=True)
class Constant:
    """A number as a callable. The solver takes short cuts on coefficients of this type."""

    value: float

    def __call__(self, *points: Any) -> Array:
        return np.full(np.broadcast(*points).shape, self.value)[()]


def as_field(given: Field | float) -> Field:
    return given if callable(given) else Constant(float(given))


def sample(field: Field, *points: Array) -> Array:
    """The field at the points, in full shape even if it ignores some of them."""
    return np.broadcast_to(np.asarray(field(*points), float), np.broadcast(*points).shape)


class Boundary:
    """One side's data: u itself ("dirichlet"), or du/dn + robin * u with n the outward normal.

    Call it as `side(t)` in 1D and `side(s, t)` in 2D, where s runs along the side.
    """

    def __init__(self, data: Field | float = 0.0, *, kind: str = "dirichlet", robin: float = 0.0):
        if kind not in KINDS:
            raise SolverError(f"unknown kind of boundary {kind!r}: use {', '.join(KINDS)}")
        if robin and kind != "robin":
            raise SolverError(f'a {kind} side takes no coefficient: pass kind="robin"')
        self.data, self.kind, self.robin = as_field(data), kind, float(robin)

    def __call__(self, *points: Any) -> Array:
        return self.data(*points)


class LinearReaction:
    """The reaction r = rate(x, t) * u, which needs no Newton iteration."""

    def __init__(self, rate: Field | float):
        self.rate = as_field(rate)

    def __call__(self, u: Any, *points: Any) -> Array:
        return self.rate(*points) * u

    def slope(self, u: Any, *points: Any) -> Array:
        return self.rate(*points) * np.ones_like(u)


def _identity(t: Any) -> Any:
    return t


def _difference_quotient(reaction: Field) -> Field:
    def slope(u: Array, *points: Array) -> Array:
        step = 1e-6 * (np.abs(u).max() or 1.0)
        return (reaction(u + step, *points) - reaction(u - step, *points)) / (2 * step)

    return slope


@dataclass(frozen=True)
class Problem:
    """Everything that a solver may know. Fields take (x, t), or (x, y, t) in 2D, and broadcast.

    A number may stand for any callable, and a side given as a number or a callable is Dirichlet.
    Once built, every attribute but `alpha` is callable; `advection` is a pair of them in 2D.
    """

    _: KW_ONLY
    alpha: float
    source: Any = 0.0
    initial: Any = 0.0
    z: Field = _identity
    w: Any = 1.0
    diffusion: Any = 1.0
    advection: Any = 0.0
    reaction: Any = LinearReaction(0.0)
    reaction_slope: Any = None
    left: Any = 0.0
    right: Any = 0.0
    bottom: Any = 0.0
    top: Any = 0.0

    def __post_init__(self) -> None:
        if not 0 < self.alpha < 1:
            raise SolverError(f"alpha must lie strictly between 0 and 1, not {self.alpha}")
        if not callable(self.reaction):
            raise SolverError("reaction must be a function r(u, x, t), or a LinearReaction(rate)")
        ready: dict[str, Any] = {
            name: as_field(getattr(self, name)) for name in ("source", "initial", "w", "diffusion")
        }
        if isinstance(self.advection, tuple | list):
            ready["advection"] = tuple(map(as_field, self.advection))
        else:
            ready["advection"] = as_field(self.advection)
        if isinstance(self.reaction, LinearReaction):
            ready["reaction_slope"] = self.reaction.slope
        elif self.reaction_slope is None:
            ready["reaction_slope"] = _difference_quotient(self.reaction)
        for name in SIDES[0] + SIDES[1]:
            if not isinstance(side := getattr(self, name), Boundary):
                ready[name] = Boundary(side)
        for name, value in ready.items():
            object.__setattr__(self, name, value)
