"""Readers that turn tables and site files into data in the package's units."""

from georel.moved import old_attributes

__getattr__ = old_attributes(__name__)
