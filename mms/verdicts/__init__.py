"""Refinement studies, and the verdict on their errors."""
