"""Times the Python package's small calls, its import, and a long sweep beside the command's.

Usage: python benches/python_calls.py [ROWS], with the package installed.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import ugen

FIVE_POINT = Path(__file__).parent.parent / "systems" / "five-point.txt"


def median_seconds(call: Callable[[], object], repeats: int) -> float:
    def once() -> float:
        start = time.perf_counter()
        call()
        return time.perf_counter() - start

    return statistics.median(once() for _ in range(repeats))


def import_seconds() -> float:
    """Beyond NumPy's, and with the first use, which loads the rest."""
    script = (
        "import numpy, time; t = time.perf_counter(); import ugen; ugen.solve; print(time.perf_counter() - t)"
    )
    return statistics.median(float(subprocess.check_output([sys.executable, "-c", script])) for _ in range(9))


def sweep_seconds(rows: int) -> tuple[float, float]:
    """From an array to an array, and the command from a table to a summary."""
    system = ugen.System.read(FIVE_POINT)
    values = np.random.default_rng(0).normal(size=(rows, 20)).round(6)
    own = median_seconds(lambda: ugen.sweep(system, values, backend="cpu").solutions, 1)
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "values.csv")
        np.savetxt(table, values, "%.6f", ",", header=",".join(system.parameters), comments="")
        command = [sys.executable, "-m", "ugen", "sweep", str(FIVE_POINT), str(table), "--backend", "cpu"]
        return own, median_seconds(lambda: subprocess.run(command, stdout=subprocess.DEVNULL, check=False), 1)


def main() -> None:
    katsura = ugen.systems.katsura(12)
    print(f"Katsura-12 on one thread: {median_seconds(lambda: ugen.solve(katsura, threads=1), 5):.3f} s")
    print(f"import: {1e3 * import_seconds():.1f} ms")
    quadrics = ["x^2 + 2*x*y - 3*y^2 + x - 5", "2*x^2 - x*y + y^2 + 3*y - 7"]
    print(f"two quadrics: {1e3 * median_seconds(lambda: ugen.solve(quadrics).solutions, 3000):.3f} ms")
    family, random = ugen.Family(FIVE_POINT), np.random.default_rng(0)
    rows = iter(random.normal(size=(3000, 20)))
    print(
        f"a five-point row: {1e3 * median_seconds(lambda: family.solve(next(rows)).solutions, 3000):.3f} ms"
    )
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 100_000
    if count:
        own, command = sweep_seconds(count)
        print(f"{count} rows: {own:.2f} s, the command {command:.2f} s, ratio {own / command:.2f}")


if __name__ == "__main__":
    main()
