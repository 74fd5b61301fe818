"""The two promises of DEVELOPERS.md. No test here may depend on a seed's draws."""

from pathlib import Path

RELEASES = sorted(file.parent for file in Path(__file__).parent.glob("*/names.txt"))
