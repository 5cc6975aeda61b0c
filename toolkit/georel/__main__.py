"""The `georel` command, as `python -m georel`."""

from georel.runner.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
