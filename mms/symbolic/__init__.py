"""SymPy expressions: their symbols and functions, and how they become numbers and text."""
