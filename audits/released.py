"""Build the first edition's own book, which git supplies, with today's code."""

import io
import subprocess
import sys
import tarfile
import tempfile

from audits.trial import BOOK
from qlib_publish.book import SOURCES

COMMIT = "78391c6"


def audit() -> bool:
    """Say whether it builds, with all its checks passing."""
    archive = subprocess.run(
        ["git", "archive", COMMIT, *SOURCES], cwd=BOOK.root, capture_output=True
    )
    if archive.returncode:
        print(f"This needs git, and commit {COMMIT}: {archive.stderr.decode().strip()}")
        return False
    with tempfile.TemporaryDirectory() as copy:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(copy, filter="data")
        build = [sys.executable, "-m", "qlib_publish", "build", "--book", copy]
        return subprocess.run(build, check=False).returncode == 0
