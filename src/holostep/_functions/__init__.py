"""Special functions, as thin layers on the core. `holostep.special` exports them."""
