"""Integrals of solutions, series by series."""
