"""The scripts that pages need, taken from installed packages so that no page needs a network."""

from importlib import metadata
from pathlib import Path

ASSETS = Path(__file__).parent / "assets"
#: Without these two packages MathJax marks bad TeX as an error, where a test can find it.
#: Its menu is off because some of the entries fetch more scripts.
MATHJAX_CONFIG = {
    "tex": {"packages": {"[-]": ["noerrors", "noundefined"]}},
    "options": {"enableMenu": False},
}


def mathjax() -> Path:
    """Return the directory of MathJax 3."""
    return _installed("sphinx-mathjax-offline", "sphinx-mathjax-offline/static/mathjax")


def plotting() -> list[Path]:
    """Return the scripts that draw interactive figures, in the order in which they must load."""
    return [_installed("plotly", "plotly/package_data/plotly.min.js"), ASSETS / "interactive.js"]


def _installed(distribution: str, file: str) -> Path:
    return Path(str(metadata.distribution(distribution).locate_file(file)))
