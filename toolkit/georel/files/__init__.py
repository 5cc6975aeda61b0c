"""Readers that turn tables and site files into data in the package's units."""
