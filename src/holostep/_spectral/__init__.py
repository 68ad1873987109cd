"""Eigenvalues, eigenstates, Green functions and determinants. docs/proofs-spectra.md proves the bounds."""
