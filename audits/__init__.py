"""Tests of the book's checks themselves. They take too long for `make test`."""
