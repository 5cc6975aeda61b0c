"""The `georel` command."""

from georel.moved import old_attributes

__getattr__ = old_attributes(__name__)
