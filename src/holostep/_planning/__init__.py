"""Estimates, costs and the choice of steps. Nothing here is trusted for a digit."""
