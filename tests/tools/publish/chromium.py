"""Find a Chromium that starts. Run as a script, install one if there is none."""

import os
import shutil
import subprocess
import sys

from playwright.sync_api import Error, sync_playwright

NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
MISSING = "no Chromium could be started or installed, so the pages cannot be tested in a browser"


def launch(playwright):
    """Return a browser from PATH, else Playwright's own, else None."""
    for path in [*filter(None, map(shutil.which, NAMES)), None]:
        try:
            return playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])
        except Error:
            continue
    return None


def available():
    with sync_playwright() as playwright:
        return launch(playwright) is not None


def installers():
    """Yield each way to get a browser, as a list of commands."""
    if shutil.which("apt-get") and os.geteuid() == 0:
        yield [
            ["apt-get", "update", "-qq"],
            ["apt-get", "install", "-qq", "--yes", "--no-install-recommends", "chromium"],
        ]
    yield [[sys.executable, "-m", "playwright", "install", "--only-shell", "chromium"]]


def run(command):
    print(" ".join(command), flush=True)
    environment = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
    try:
        subprocess.run(command, env=environment, stdin=subprocess.DEVNULL, timeout=900, check=False)
    except subprocess.TimeoutExpired:
        print("gave up waiting for it")


def main():
    if available():
        return 0
    for commands in installers():
        for command in commands:
            run(command)
        if available():
            return 0
    print(MISSING, file=sys.stderr)
    return 1 if os.environ.get("CI") else 0


if __name__ == "__main__":
    sys.exit(main())
