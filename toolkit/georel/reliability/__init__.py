"""Random variables, problems and the solvers for them. Nothing here knows about soil."""

from georel.moved import old_attributes

__getattr__ = old_attributes(__name__)
