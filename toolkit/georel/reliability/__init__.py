"""Random variables, problems and the solvers for them. Nothing here knows about soil."""
