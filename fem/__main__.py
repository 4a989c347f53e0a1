"""`python -m fem` is the `terrafem` command."""

from fem.cli import console

if __name__ == "__main__":
    raise SystemExit(console())
