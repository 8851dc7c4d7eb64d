"""A plain 1D solver, independent of `solver` and `mms`, with bugs to switch on one at a time.

It solves D u = (k u_x)_x - b u_x + r(u) + f by applying a Caputo scheme to g = w u in the variable
v = z(t) - z(t0). Skip every `if bug == ...` to read the correct code; bugs.py describes each slip.
"""

import math
import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy import ndarray as Array
from scipy.linalg import solve_banded
from scipy.special import hyp2f1

SCHEMES = ("L1", "L1-2", "L2-1sigma")
# Read from the code below, so that a name is accepted only if it switches something on.
BUG_NAMES = frozenset(re.findall(r'bug == "(\w+)"', Path(__file__).read_text(encoding="utf-8")))


def textbook(
    problem: Any, x: Array, t: Array, *, scheme: str = "L1", bug: str | None = None
) -> Array:
    """Return u[j, i] at t[j], x[i], for uniform x and any increasing t."""
    if scheme not in SCHEMES:
        raise ValueError(f"unknown scheme {scheme!r}; choose from {', '.join(SCHEMES)}")
    if bug is not None and bug not in BUG_NAMES:
        raise ValueError(f"unknown bug {bug!r}; bugs.py lists the names")
    x, t = np.asarray(x, dtype=float), np.asarray(t, dtype=float)
    alpha = round(problem.alpha, 3) if bug == "alpha_three_digits" else problem.alpha
    alpha = 1 - alpha if bug == "alpha_complement" else alpha
    sigma = 1 - alpha / 2 if scheme == "L2-1sigma" else 1.0
    sigma = 0.5 if bug == "sigma_one_half" else sigma
    sigma = 1 - alpha if bug == "sigma_not_halved" else sigma
    if bug == "dt_counts_nodes":
        t = t[0] + (t - t[0]) * (len(t) - 1) / len(t)
    h, t_star = _time_mesh(problem, t, sigma, bug)

    w, w_star = problem.w(t) * np.ones_like(t), problem.w(t_star) * np.ones_like(t_star)
    if bug == "w_ignored":
        w, w_star = np.ones_like(w), np.ones_like(w_star)
    if bug == "w_inverted":
        w, w_star = 1 / w, 1 / w_star
    divisor = w[:-1] if bug == "w_divisor_lagged" else w_star
    divisor = np.ones_like(w_star) if bug == "w_not_divided" else divisor
    lower, centre, upper, forcing = _space_terms(problem, x, t, t_star, bug)
    fixed, values = _dirichlet_data(problem, t, t_star, bug)

    u = np.empty((len(t), len(x)))
    u[0] = problem.initial(x)
    if bug == "initial_off_0_1_percent":
        u[0] *= 1.001
    if bug == "initial_zero":
        u[0] = 0
    if bug == "initial_shifted":
        u[0, 1:-1] = u[0, :-2]
    g = u[0] if bug == "initial_not_weighted" else w[0] * u[0]
    slopes = np.empty((len(h), len(x)))
    for n in range(len(h)):
        weights = _weights(h[: n + 1], alpha, sigma, scheme, bug)
        first = 1 if bug == "history_skips_oldest" else 0
        first = max(n - 32, 0) if bug == "history_truncated" else first
        last = max(n - 1, 0) if bug == "history_skips_newest" else n
        history = weights[first:last] @ slopes[first:last]

        # The unknown y is u at t*, where w y = sigma g_new + (1 - sigma) g.
        theta = 1.0 if bug == "sigma_fully_implicit" else sigma
        lead = weights[n] / (theta * h[n])
        diagonal = centre[n] - lead * w_star[n] / divisor[n]
        known = forcing[n] + (lead * g - history) / divisor[n]
        y = u[n].copy()
        y[fixed] = (theta * w[n + 1] * values[n] + (1 - theta) * g[fixed]) / w_star[n]
        y = _newton(problem, x, t_star[n], y, (lower[n], diagonal, upper[n]), known, fixed, bug)

        g_new = (w_star[n] * y - (1 - theta) * g) / theta
        u[n + 1] = g_new / w[n + 1]
        change = w[n + 1] * (u[n + 1] - u[n]) if bug == "w_outside_difference" else g_new - g
        slopes[n] = change / (t[n + 1] - t[n] if bug == "slopes_in_t" else h[n])
        g = g_new
    if bug == "last_step_skipped":
        u[-1] = u[-2]
    return u


def _time_mesh(problem: Any, t: Array, sigma: float, bug: str | None) -> tuple[Array, Array]:
    """The steps in v, and the times t* at which z has covered the fraction sigma of each."""
    z = t if bug == "z_ignored" else problem.z(t)
    v = z - z[0]
    # Next to a non-zero z(t0) the difference has lost its digits, and a secant is more accurate.
    lost = v < 1e-8 * abs(z[0])
    sound = np.argmin(lost)
    if sound:
        v[lost] = v[sound] * (t[lost] - t[0]) / (t[sound] - t[0])
    h = np.diff(v)
    if not np.all(h > 0):
        raise ValueError("z(t) must increase strictly from each node to the next")

    low, high = t[:-1], t[1:]
    if sigma < 1:
        for _ in range(52):
            middle = (low + high) / 2
            below = problem.z(middle) - z[:-1] < sigma * h
            low, high = np.where(below, middle, low), np.where(below, high, middle)
        high = np.where(lost[1:], t[:-1] + sigma * np.diff(t), high)

    if bug == "z_starts_at_zero":
        h[0] = z[1]
    if bug == "z_step_from_derivative":
        h = np.diff(t) * (z[1:] - problem.z(t[1:] - 1e-7)) / 1e-7
    if bug == "steps_assumed_equal":
        h = np.full_like(h, h.mean())
    return h, high


def _weights(h: Array, alpha: float, sigma: float, scheme: str, bug: str | None) -> Array:
    """Weights of the slopes (g[j+1] - g[j]) / h[j] in the Caputo derivative at the point v*."""
    width = np.append(h[:-1], h[-1] if bug == "sigma_whole_last_interval" else sigma * h[-1])
    # Distances from v* to the two ends of each interval, summed so that nothing is subtracted.
    far = np.cumsum(width[::-1])[::-1]
    near = np.append(far[1:], 0.0)
    if bug == "weights_index_shifted":
        near[:-1] += h[-1]
    power = 1 - alpha
    weights = far**power / power
    # far^power - near^power cancels on an interval that is short and distant.
    weights[:-1] = near[:-1] ** power * np.expm1(power * np.log1p(width[:-1] / near[:-1])) / power
    if bug == "weights_cancel":
        weights = (far**power - near**power) / power
    if bug == "kernel_at_midpoint":
        weights = width * (near + width / 2) ** -alpha
    if bug == "kernel_trapezoid":
        weights[:-1] = width[:-1] * (near[:-1] ** -alpha + far[:-1] ** -alpha) / 2
    if bug == "weights_reversed":
        weights[:-1] = weights[:-1][::-1]

    if scheme != "L1":
        # The integral of (2 s - both ends) (v* - s)^-alpha, as a series of positive terms.
        middle = near + width / 2
        ratio = width / (2 * middle)
        series = hyp2f1((1 + alpha) / 2, 1 + alpha / 2, 2.5, ratio**2)
        moment = 4 * alpha / 3 * middle ** (2 - alpha) * ratio**3 * series
        if bug == "moments_cancel":
            plain = (far**power - near**power) / power
            moment = 2 * (middle * plain - (far ** (2 - alpha) - near ** (2 - alpha)) / (2 - alpha))
        if bug == "quadratic_skips_newest":
            moment[-1] = 0
        if bug == "quadratic_only_newest":
            moment[:-1] = 0
        # An interval shares its quadratic with the one before in L1-2, the one after in L2-1sigma.
        bend = (moment[1:] if scheme == "L1-2" else moment[:-1]) / (h[:-1] + h[1:])
        bend = -bend if bug == "quadratic_sign" else bend
        bend = bend / 2 if bug == "quadratic_halved" else bend
        bend = 0 * bend if bug == "quadratic_missing" else bend
        weights[1:] += bend
        weights[:-1] -= bend

    gamma = math.gamma(2 - alpha if bug == "gamma_argument" else 1 - alpha)
    gamma = 1.0 if bug == "gamma_missing" else gamma
    gamma = round(gamma, 3) if bug == "gamma_three_decimals" else gamma
    gamma = gamma * math.sqrt(3.14 / math.pi) if bug == "gamma_pi_3_14" else gamma
    return weights / gamma


def _space_terms(
    problem: Any, x: Array, t: Array, t_star: Array, bug: str | None
) -> tuple[Array, Array, Array, Array]:
    """For each step, lower (u[i-1] - u[i]) + centre u[i] + upper (u[i+1] - u[i]) + forcing."""

    def table(function: Any, points: Array, times: Array) -> Array:
        return function(points[None, :], times[:, None]) * np.ones((len(times), len(points)))

    dx = (x[-1] - x[0]) / (len(x) if bug == "dx_counts_nodes" else len(x) - 1)
    dx = dx * 3.1416 / math.pi if bug == "length_pi_3_1416" else dx
    t_source = t[:-1] if bug == "source_lagged" else t_star
    t_source = (t[:-1] + t[1:]) / 2 if bug == "source_at_half_step" else t_source
    t_source = t[1:] if bug == "sigma_source_at_node" else t_source
    forcing = table(problem.source, x, t_source)
    if bug == "source_shifted":
        forcing[:, 1:-1] = forcing[:, :-2]
    if bug == "source_off_0_1_percent":
        forcing *= 1.001

    t_k = t[:-1] if bug == "diffusion_lagged" else t_star
    t_k = np.full_like(t_star, t[0]) if bug == "diffusion_frozen" else t_k
    t_k = t[1:] if bug == "sigma_diffusion_at_node" else t_k
    faces = x[:-1] if bug == "diffusion_at_left_node" else (x[:-1] + x[1:]) / 2
    k = table(problem.diffusion, faces, t_k)
    k = k * 1.01 if bug == "diffusion_off_1_percent" else k
    k = k * 1.001 if bug == "diffusion_off_0_1_percent" else k
    k = k * 1.0001 if bug == "diffusion_off_0_01_percent" else k
    b = table(problem.advection, x, t_star)
    b = -b if bug == "advection_sign" else b
    b = b * 1.01 if bug == "advection_off_1_percent" else b

    lower, centre, upper = np.zeros((3, *forcing.shape))
    lower[:, 1:] = upper[:, :-1] = k / dx**2
    if bug == "diffusion_outside_derivative":
        lower[:, 1:-1] = upper[:, 1:-1] = table(problem.diffusion, x[1:-1], t_k) / dx**2
    drift = b[:, 1:-1] / (dx if bug == "advection_not_halved" else 2 * dx)
    smear = np.abs(drift) if bug == "advection_upwind" else 0
    lower[:, 1:-1] += smear + drift
    upper[:, 1:-1] += smear - drift

    # A Neumann or Robin node balances the fluxes of its half cell, so k is never needed outside.
    for side, i, normal, inward in ((problem.left, 0, -1, upper), (problem.right, -1, 1, lower)):
        if side.kind == "dirichlet":
            continue
        cell = dx if bug == "boundary_cell_whole" else dx / 2
        inward[:, i] *= dx / cell
        k_wall = k[:, i] if bug == "flux_k_at_face" else problem.diffusion(x[i], t_k)
        k_wall = 1.0 if bug == "flux_without_k" else k_wall
        gain = k_wall / cell - (0 if bug == "boundary_advection_missing" else normal * b[:, i])
        data = side(t[:-1] if bug == "flux_lagged" else t_star)
        data = normal * data if bug == "flux_normal_sign" else data
        robin = normal * side.robin if bug == "robin_normal_sign" else side.robin
        robin = 0 if bug == "robin_as_neumann" else robin
        robin = robin * 1.001 if bug == "robin_off_0_1_percent" else robin
        if bug == "boundary_source_missing":
            forcing[:, i] = 0
        forcing[:, i] += gain * data
        centre[:, i] -= gain * robin
    return lower, centre, upper, forcing


def _dirichlet_data(problem: Any, t: Array, t_star: Array, bug: str | None) -> tuple[list, Array]:
    """The indices of the Dirichlet nodes, and their values at the end of each step."""
    times = t[:-1] if bug == "dirichlet_lagged" else t[1:]
    times = t_star if bug == "sigma_dirichlet_at_offset" else times
    times = np.full_like(times, t[0]) if bug == "dirichlet_frozen" else times
    sides = {0: problem.left, -1: problem.right}
    fixed = [i for i, side in sides.items() if side.kind == "dirichlet"]
    values = np.zeros((len(times), len(fixed)))
    for column, i in enumerate(fixed):
        values[:, column] = 0 if bug == "dirichlet_zero" else sides[i](times)
    return fixed, values[:, ::-1] if bug == "dirichlet_swapped" else values


def _newton(
    problem: Any,
    x: Array,
    time: float,
    y: Array,
    rows: tuple[Array, Array, Array],
    known: Array,
    fixed: list,
    bug: str | None,
) -> Array:
    """Solve (rows) y + r(y) + known = 0 from the guess y, whose fixed entries are kept."""
    lower, centre, upper = rows
    free = slice(1 if 0 in fixed else 0, -1 if -1 in fixed else None)
    sign = -1 if bug == "reaction_sign" else 1
    for _ in range(50):
        residual = known + centre * y + sign * problem.reaction(y, x, time)
        # Differences of y, not the assembled matrix: its diagonal is rounded at the size k / dx^2.
        jumps = np.diff(y)
        residual[1:] -= lower[1:] * jumps
        residual[:-1] += upper[:-1] * jumps
        slope = 0 if bug == "reaction_explicit" else sign * problem.reaction_slope(y, x, time)
        bands = np.array([np.roll(upper, 1), centre + slope - lower - upper, np.roll(lower, -1)])
        update = solve_banded((1, 1), bands[:, free], residual[free], check_finite=False)
        y[free] -= update
        converged = np.abs(update).max(initial=0) <= 1e-10 * np.abs(y).max()
        if converged or bug == "newton_single_step" or bug == "reaction_explicit":
            return y
    raise RuntimeError(f"Newton's method did not converge at t = {time:g}")
