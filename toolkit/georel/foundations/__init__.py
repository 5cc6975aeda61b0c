"""Geotechnical models as array functions and frozen dataclasses, in kN, m, kPa and degrees."""
