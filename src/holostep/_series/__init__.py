"""One step: the recurrence, the summation kernels and the error bound."""
