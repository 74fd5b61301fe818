"""Start a run on the newest patch of each minor version of Mesa that pyproject.toml allows.

Only Mesa itself is installed, in a temporary folder, so each version takes a few seconds.
"""

import os
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from packaging.requirements import Requirement

ROOT = Path(__file__).resolve().parent.parent
TESTS = ["tests/model/test_mesa.py"]
PIP = [sys.executable, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]

project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
allowed = next(r.specifier for r in map(Requirement, project["dependencies"]) if r.name == "mesa")
minors = [f"3.{n}" for n in range(30) if any(f"3.{n}.{patch}" in allowed for patch in range(30))]
assert minors, "Mesa's major version has changed."
for minor in minors:
    with tempfile.TemporaryDirectory() as folder:
        wanted = f"mesa{allowed},=={minor}.*"
        subprocess.run([*PIP, "--no-deps", "--target", folder, wanted], check=True)
        check = f"from mesa import __version__ as v; print('Mesa', v); assert '{minor}.' in v"
        for command in (["-c", check], ["-m", "pytest", "-q", *TESTS]):
            environment = os.environ | {"PYTHONPATH": folder}
            subprocess.run([sys.executable, *command], cwd=ROOT, env=environment, check=True)
