"""The symbols that every stage shares."""

import sympy as sp

X, Y, T, U = sp.symbols("x y t u", real=True)
ALPHA = sp.Symbol("alpha", positive=True)
SPACE = (X, Y)

# Dummies, so that no parameter can share their identity.
TAU = sp.Dummy("tau", positive=True)  # the time since the start, t - t0
GAP = sp.Dummy("gap", positive=True)  # how much later than TAU the derivative is taken
V = sp.Dummy("v", positive=True)  # z(t) - z(t0)

VARIABLES = (X, Y, T, U, TAU, GAP, V)


def is_constant(expr: sp.Expr) -> bool:
    return not expr.has(*VARIABLES)
