"""Runs plans: chains steps, raises the precision, serves many points and integrals."""
