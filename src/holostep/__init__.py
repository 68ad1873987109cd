"""Proved digits for second-order linear ODEs with polynomial coefficients."""
