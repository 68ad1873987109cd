"""How the steps of a route use the machine: budget, workers, progress and checkpoints."""
