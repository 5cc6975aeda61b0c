"""The `georel` command."""
