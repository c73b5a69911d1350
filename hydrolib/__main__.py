"""Lets `python -m hydrolib` stand for the `hydrolib` command."""

from hydrolib.cli import main

if __name__ == "__main__":
    main(prog_name="hydrolib")
