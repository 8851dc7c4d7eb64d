"""A case as one self-contained file in another language."""
