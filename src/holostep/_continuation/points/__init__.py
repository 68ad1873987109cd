"""Many points from shared discs, and the memory of a solution."""
