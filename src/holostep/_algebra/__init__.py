"""Exact numbers and polynomials, parsing, the operator and its singular points."""
