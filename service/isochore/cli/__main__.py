"""`python -m isochore.cli` is the `isochore` command."""

from isochore.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
