"""Every guess about the layout of a table."""
