"""The machinery that the solvers share."""
