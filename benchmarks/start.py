"""How long the command line and the package take to start, beside ``import scipy.stats``."""

import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).parent.parent
ROUNDS = 15
YARDSTICK = "`import scipy.stats`"
COMMANDS = {
    YARDSTICK: ["-c", "import scipy.stats"],
    "`import qlib`": ["-c", "import qlib"],
    "`qlib list`": ["-m", "qlib_publish", "list"],
    "refusing a value out of range": ["-m", "qlib_publish", "run", "primer", "-p", "rate", "0"],
    "`from qlib import simulate`": ["-c", "from qlib import simulate"],
}


def seconds() -> dict[str, list[float]]:
    """Return each command's wall-clock times, in a new process. The commands take turns."""
    times: dict[str, list[float]] = {name: [] for name in COMMANDS}
    for _ in range(ROUNDS):
        for name, arguments in COMMANDS.items():
            started = time.perf_counter()
            done = subprocess.run([sys.executable, *arguments], cwd=ROOT, capture_output=True)
            times[name].append(time.perf_counter() - started)
            if done.returncode and b"outside its range" not in done.stderr:
                raise RuntimeError(f"{name} failed: {done.stderr.decode()}")
    return times
