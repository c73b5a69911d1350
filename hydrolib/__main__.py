"""Lets `python -m hydrolib` stand for the `hydrolib` command."""

from hydrolib_book import main

if __name__ == "__main__":
    main()
