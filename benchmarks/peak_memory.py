"""Kept apart from Kintown's imports, so that measuring a peer does not load Mesa."""

import resource
import sys
from pathlib import Path


def peak_megabytes() -> float:
    if sys.platform == "linux":  # There, `ru_maxrss` starts from that of the parent process.
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1e3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
