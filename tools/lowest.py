"""Runs the tests with every dependency at the lowest version that pyproject.toml allows. Arguments go to pytest.

Use the lowest Python too: old releases have no wheels for a new one.
"""

import os
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

_ROOT = Path(__file__).parents[1]
_FOLDER = _ROOT / "build" / "lowest"
_EXTRAS_OF_TOOLS = ("lint", "bench", "fuzz")


def lowest_requirements() -> list[str]:
    project = tomllib.loads((_ROOT / "pyproject.toml").read_text())["project"]
    extras = [wanted for name, wanted in project["optional-dependencies"].items() if name not in _EXTRAS_OF_TOOLS]
    everything = [entry for wanted in (project["dependencies"], *extras) for entry in wanted]
    return [entry.replace(">=", "==") for entry in everything if not entry.startswith(project["name"])]


def main() -> None:
    venv.create(_FOLDER, with_pip=True)
    python = _FOLDER / "bin" / "python"
    subprocess.run([python, "-m", "pip", "install", "--quiet", *lowest_requirements()], check=True)
    environment = os.environ | {"PYTHONPATH": str(_ROOT)}
    sys.exit(subprocess.run([python, "-m", "pytest", *sys.argv[1:]], cwd=_ROOT, env=environment).returncode)


if __name__ == "__main__":
    main()
