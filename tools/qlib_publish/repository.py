"""The book's address on GitHub, which the Binder and Colab buttons need."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qlib_publish.book import BookError

_ADDRESS = re.compile(
    r"(?:(?:https://)?github\.com/|git@github\.com:)?([\w-]+/[\w.-]+?)(?:\.git)?/?"
)


@dataclass(frozen=True)
class Repository:
    """A GitHub repository, a branch of it, and the book's folder within it."""

    name: str
    branch: str
    folder: str

    @classmethod
    def find(
        cls, root: Path, address: str | None = None, branch: str | None = None
    ) -> "Repository | None":
        """Take the address given, or else that of GitHub Actions; ``None`` if there is neither."""
        if not address:
            address = os.environ.get("GITHUB_REPOSITORY")
            # A pull request's ref is no branch of this repository, but its base is.
            branch = branch or os.environ.get("GITHUB_BASE_REF")
            branch = branch or os.environ.get("GITHUB_REF_NAME")
        if not address:
            return None
        match = _ADDRESS.fullmatch(address)
        if not match:
            raise BookError(
                f"the repository must be OWNER/NAME or its github.com address, not {address!r}"
            )
        top = next((path for path in (root, *root.parents) if (path / ".git").exists()), root)
        return cls(match[1], branch or "main", "/".join(root.relative_to(top).parts))

    def configure(self, config: dict[str, Any]) -> None:
        """Add the buttons to the settings of ``_config.yml``."""
        config["repository"] = {
            "url": f"https://github.com/{self.name}",
            "branch": self.branch,
            "path_to_book": self.folder,
        }
        config["launch_buttons"] = {
            "notebook_interface": "jupyterlab",
            "binderhub_url": "https://mybinder.org",
            "colab_url": "https://colab.research.google.com",
        }
        config.setdefault("html", {})["use_repository_button"] = True
