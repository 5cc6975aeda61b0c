"""Distribution fits, regression and bias statistics."""

from georel.moved import old_attributes

__getattr__ = old_attributes(__name__)
