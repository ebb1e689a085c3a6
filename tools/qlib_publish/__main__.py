"""``python -m qlib_publish`` is the ``qlib`` command."""

from qlib_publish.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
