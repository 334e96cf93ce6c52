"""Run the benchmarks named on the command line, or all, and save their tables for the book."""

import os
import platform
import sys
from pathlib import Path

from benchmarks import calibration, speed

BENCHMARKS = {
    "generator": speed.generator,
    "structure": speed.structure,
    "analyst": speed.analyst,
    "book": speed.book,
    "calibration": calibration.other_worlds,
}
RESULTS = Path(__file__).parent.parent / "book" / "manual" / "measured"

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(BENCHMARKS):
        sys.exit(f"No benchmark {unknown}. There are: {', '.join(BENCHMARKS)}.")
    for name in sys.argv[1:] or BENCHMARKS:
        header, *rows = BENCHMARKS[name]()
        lines = [f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows)]
        machine = f"{os.cpu_count()} {platform.machine()} cores, Python {platform.python_version()}"
        text = "\n".join([*lines, "", f"Measured on {machine}.", ""])
        print(text, flush=True)
        RESULTS.mkdir(exist_ok=True)
        (RESULTS / f"{name}.md").write_text(text, encoding="utf-8")
