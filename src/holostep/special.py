"""Heun and Mathieu functions with proved digits, in the conventions of the DLMF."""

from holostep._functions.heun import heun_c, heun_g
from holostep._functions.mathieu import mathieu_even, mathieu_exponent, mathieu_odd
from holostep._spectral.mathieu_values import mathieu_a, mathieu_b

__all__ = ["heun_c", "heun_g", "mathieu_a", "mathieu_b", "mathieu_even", "mathieu_exponent", "mathieu_odd"]
