"""Time and memory against population: the paper's model for ten years, set-up included."""

import multiprocessing
import sys
import time

from peak_memory import peak_megabytes

from kintown.base.kernels import Kernel
from kintown.model import TownModel

SIZES = (100_000, 300_000, 1_000_000)
LINEAR = 1.5  # The most that a cost per person may grow from the smallest size to the largest.


def measure(size: int) -> tuple[float, float, float]:
    """Seconds, the memory that the run added, and the whole process's memory."""
    Kernel.patience = 0
    TownModel(preset="paper", initial_population=2_000, rng=1).run_model()  # Loads Numba.
    imports, began = peak_megabytes(), time.perf_counter()
    TownModel(preset="paper", initial_population=size, rng=1).run_model()
    return time.perf_counter() - began, peak_megabytes() - imports, peak_megabytes()


def main() -> None:
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as fresh_processes:
        results = [min(fresh_processes.map(measure, [size] * 3, 1)) for size in SIZES]
    for size, (seconds, added, peak) in zip(SIZES, results, strict=True):
        print(f"{size:>9,} people: {seconds:5.2f} s, {added:4.0f} MB added, {peak:4.0f} MB in all")
    time_ratio, memory_ratio = (
        results[-1][cost] / results[0][cost] * SIZES[0] / SIZES[-1] for cost in (0, 1)
    )
    print(f"Per person, largest over smallest: time {time_ratio:.2f}, memory {memory_ratio:.2f}")
    sys.exit(max(time_ratio, memory_ratio) > LINEAR or results[-1][2] > 1000)


if __name__ == "__main__":
    main()
