"""Finite differences for generalized time-fractional diffusion: numbers in, numbers out."""

from solver.mesh import graded_mesh
from solver.problem import Boundary, LinearReaction, Problem, SolverError
from solver.solution import Solution, solve

__all__ = [
    "Boundary",
    "LinearReaction",
    "Problem",
    "Solution",
    "SolverError",
    "graded_mesh",
    "solve",
]
