"""The bugs that textbook.py can switch on, each with a case that exposes it.

On its case, scheme and grading, the correct solver shows its full order at the final time, and the
bug lowers that order (in time or in space) or changes the limit.
"""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Bug:
    """A slip, switched on by `textbook(..., scheme=scheme, bug=name)`; `case` holds case keys."""

    name: str
    description: str
    scheme: str
    case: dict[str, Any]
    grading: float = 1


# Most cases start from non-zero values and slopes, since zeros there hide many bugs. That part of u
# is a low polynomial in x: a space error at t0 would start a t^alpha layer, whose dx^2 dt error
# masks the time order on a fixed space grid.
CAPUTO = {"u": "4*x*(1 - x)*(1 + t) + sin(pi*x)*t^3", "alpha": 0.5}
LOW_ALPHA = CAPUTO | {"alpha": 0.1}
THIRD = CAPUTO | {"alpha": "1/3"}
HIGH_ALPHA = CAPUTO | {"alpha": 0.9}
LONG = {"u": "sin(x)*t^3", "alpha": 0.2, "x": [0, "pi"]}
SLOW = CAPUTO | {"alpha": 0.4, "diffusion": "0.1"}
SINGULAR = {"u": "sin(pi*x)*t^0.3", "alpha": 0.3}
STEEP = {"u": "sin(pi*x)*t^0.1", "alpha": 0.1}
TEMPERED = {"u": f"({CAPUTO['u']})*exp(-t)", "alpha": 0.4, "w": "exp(t)"}
WEIGHTED = {"u": f"({CAPUTO['u']})/(2 + t)", "alpha": 0.6, "w": "2 + t"}
HADAMARD = {
    "u": "4*x*(1 - x)*(1 + log(t)) + sin(pi*x)*log(t)^3",
    "alpha": 0.7,
    "z": "log(t)",
    "t": [1, 2],
}
EXPONENTIAL = {"u": "4*x*(1 - x)*exp(t) + sin(pi*x)*(exp(t) - 1)^3", "alpha": 0.4, "z": "exp(t)"}
WALLS = {"u": "(1 + x)*(1 + t) + sin(1 + 2*x)*t^3", "alpha": 0.3}
VARIABLE = WALLS | {"alpha": 0.6, "diffusion": "1 + x^2 + x*t"}
ADVECTION = WALLS | {"alpha": 0.8, "advection": "2 + x"}
REACTION = CAPUTO | {"alpha": 0.2, "reaction": "u*(1 - u)"}
NEUMANN = WALLS | {
    "alpha": 0.4,
    "diffusion": "2 + x",
    "advection": "1 + x",
    "boundary": {"left": "neumann"},
}
ROBIN = WALLS | {"alpha": 0.7, "boundary": {"left": {"robin": 0.25}, "right": {"robin": 2}}}

BUGS = (
    # Weights
    Bug("gamma_argument", "Gamma(2 - alpha) for Gamma(1 - alpha)", "L1", CAPUTO),
    Bug("gamma_missing", "The factor 1/Gamma(1 - alpha) is left out", "L1", LOW_ALPHA),
    Bug("alpha_complement", "The order is taken as 1 - alpha", "L1", THIRD),
    Bug("kernel_at_midpoint", "The kernel is sampled at midpoints, not integrated", "L1", THIRD),
    Bug("kernel_trapezoid", "The trapezoid rule integrates the kernel's past", "L1", HADAMARD),
    Bug("steps_assumed_equal", "Uniform-mesh weights on a graded mesh", "L1", CAPUTO, grading=2),
    Bug("weights_cancel", "Differences of powers cancel on a graded mesh", "L1", STEEP, grading=9),
    Bug(
        "moments_cancel",
        "The quadratic moments cancel on a graded mesh",
        "L1-2",
        SINGULAR,
        grading=9,
    ),
    Bug("quadratic_sign", "The quadratic correction has the wrong sign", "L1-2", CAPUTO),
    Bug("quadratic_halved", "The quadratic correction lacks a factor 2", "L1-2", HIGH_ALPHA),
    Bug("quadratic_missing", "The quadratic correction is never added", "L2-1sigma", SLOW),
    Bug("quadratic_skips_newest", "The newest interval stays linear", "L1-2", HADAMARD),
    Bug("quadratic_only_newest", "Only the newest interval is quadratic", "L1-2", CAPUTO),
    # Indices
    Bug("weights_reversed", "The history meets its weights in reverse", "L1", CAPUTO),
    Bug("weights_index_shifted", "The history uses weight j + 1 for weight j", "L1", THIRD),
    Bug("history_skips_oldest", "The history sum starts one interval late", "L1", THIRD),
    Bug("history_skips_newest", "The history sum stops one interval early", "L1", LOW_ALPHA),
    Bug("history_truncated", "Only the last 32 steps are remembered", "L1", CAPUTO),
    Bug("last_step_skipped", "The time loop stops one step early", "L1-2", HIGH_ALPHA),
    Bug("dt_counts_nodes", "The time step is T/(nt + 1)", "L1", CAPUTO),
    # Time levels
    Bug("source_lagged", "The source is taken at the old time", "L1", CAPUTO),
    Bug("source_at_half_step", "The source is taken halfway through the step", "L1-2", HIGH_ALPHA),
    Bug("diffusion_lagged", "k is taken at the old time", "L1-2", VARIABLE),
    Bug("diffusion_frozen", "k is evaluated once, at t0", "L1", VARIABLE),
    Bug("sigma_one_half", "sigma is 1/2, as in Crank-Nicolson", "L2-1sigma", HADAMARD),
    Bug("sigma_not_halved", "sigma is 1 - alpha", "L2-1sigma", SLOW),
    Bug("sigma_source_at_node", "The source is taken at the new node", "L2-1sigma", LOW_ALPHA),
    Bug("sigma_diffusion_at_node", "k is taken at the new node", "L2-1sigma", VARIABLE),
    Bug("sigma_fully_implicit", "The space terms act on the new level alone", "L2-1sigma", CAPUTO),
    Bug(
        "sigma_whole_last_interval", "The integral runs on to the new node", "L2-1sigma", HIGH_ALPHA
    ),
    Bug("sigma_dirichlet_at_offset", "The new level gets the data of t*", "L2-1sigma", WALLS),
    # The scale z
    Bug("z_ignored", "The derivative is taken in t", "L1", HADAMARD),
    Bug("z_starts_at_zero", "z(t0) is assumed to be 0", "L1-2", EXPONENTIAL),
    Bug("z_step_from_derivative", "A step in z is taken as z'(t) dt", "L1-2", HADAMARD),
    Bug("slopes_in_t", "Past differences are divided by dt, not dz", "L1", EXPONENTIAL),
    # The weight w
    Bug("w_ignored", "w is taken as 1", "L1", TEMPERED),
    Bug("w_inverted", "1/w is used for w", "L1", TEMPERED),
    Bug("w_not_divided", "The factor 1/w(t) is left out", "L1", WEIGHTED),
    Bug("w_divisor_lagged", "The factor 1/w(t) is taken at the old time", "L1-2", TEMPERED),
    Bug("w_outside_difference", "The history holds w u' for (w u)'", "L1", WEIGHTED),
    # Initial data
    Bug("initial_zero", "The initial values are never set", "L1", HIGH_ALPHA),
    Bug("initial_shifted", "The initial values are off by one node", "L1-2", SLOW),
    Bug("initial_not_weighted", "w(t0) is assumed to be 1", "L1", WEIGHTED),
    # Boundaries
    Bug("dirichlet_zero", "The Dirichlet data are left out", "L1", WALLS),
    Bug("dirichlet_swapped", "The left and right data are swapped", "L1", WALLS),
    Bug("dirichlet_frozen", "The Dirichlet data keep their initial values", "L1", WALLS),
    Bug("dirichlet_lagged", "The Dirichlet data are taken at the old time", "L1", WALLS),
    Bug("flux_normal_sign", "du/dn is read as u_x on the left", "L1", NEUMANN),
    Bug("flux_without_k", "The boundary flux lacks the factor k", "L1", NEUMANN),
    Bug("flux_k_at_face", "The boundary flux takes k half a cell inside", "L1-2", NEUMANN),
    Bug("flux_lagged", "The flux data are taken at the old time", "L1-2", ROBIN),
    Bug("boundary_cell_whole", "The boundary row lacks its factor 2", "L1", NEUMANN),
    Bug("boundary_source_missing", "The boundary row has no source", "L1", ROBIN),
    Bug("boundary_advection_missing", "The boundary row has no advection", "L2-1sigma", NEUMANN),
    Bug("robin_normal_sign", "The left Robin coefficient has the wrong sign", "L1", ROBIN),
    Bug("robin_as_neumann", "The Robin term in u is left out", "L1", ROBIN),
    # Space terms and the reaction
    Bug("dx_counts_nodes", "The space step is L/(nx + 1)", "L1", LOW_ALPHA),
    Bug("source_shifted", "The source is off by one node", "L1", LONG),
    Bug("diffusion_outside_derivative", "k u_xx for (k u_x)_x", "L1", VARIABLE),
    Bug("diffusion_at_left_node", "k at a face is that of the node to its left", "L1", VARIABLE),
    Bug("advection_sign", "The advection has the wrong sign", "L1", ADVECTION),
    Bug("advection_not_halved", "The central difference is over dx, not 2 dx", "L1", ADVECTION),
    Bug("advection_upwind", "The advection is upwinded", "L1-2", ADVECTION),
    Bug("reaction_sign", "The reaction has the wrong sign", "L1", REACTION),
    Bug("reaction_explicit", "The reaction is taken at the old level", "L1", REACTION),
    Bug("newton_single_step", "Newton's method stops after one step", "L1-2", REACTION),
    # Constants that are slightly off
    Bug("diffusion_off_1_percent", "k is 1% too large", "L1", HIGH_ALPHA),
    Bug("diffusion_off_0_1_percent", "k is 0.1% too large", "L1", CAPUTO),
    Bug("diffusion_off_0_01_percent", "k is 0.01% too large", "L1-2", THIRD),
    Bug("advection_off_1_percent", "b is 1% too large", "L2-1sigma", ADVECTION),
    Bug("source_off_0_1_percent", "The source is 0.1% too large", "L2-1sigma", TEMPERED),
    Bug("robin_off_0_1_percent", "The Robin coefficient is 0.1% too large", "L1-2", ROBIN),
    Bug("alpha_three_digits", "alpha = 1/3 is typed as 0.333", "L1-2", THIRD),
    Bug("gamma_three_decimals", "Gamma(0.8) is typed as 1.164", "L1-2", LONG),
    Bug("gamma_pi_3_14", "Gamma(1/2) is typed as sqrt(3.14)", "L1-2", CAPUTO),
    Bug("length_pi_3_1416", "The length pi is typed as 3.1416", "L1-2", LONG),
    Bug("initial_off_0_1_percent", "The initial values are 0.1% too large", "L1-2", SLOW),
)
