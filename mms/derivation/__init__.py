"""From the equation to its source: by rules where they apply, else by quadrature."""
