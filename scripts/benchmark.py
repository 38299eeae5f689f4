"""Measure time and memory. Run it with nothing else running: .venv/bin/python scripts/benchmark.py

Every time is that of a whole process, its picture included, with one thread a rank.
"""

from studies import common, jobs, modes, plates, speed

STUDIES = {
    "marches": speed.marches,
    "paper": speed.paper,
    "ranks": speed.ranks,
    "stations": speed.stations,
    "forcings": speed.forcings,
    "rectangle": speed.rectangle,
    "exponents": speed.exponents,
    "lapack": speed.lapack,
    "model": speed.model,
    "modes": modes.speed,
    "plate": plates.speed,
    "checkpoints": jobs.checkpoints,
}

if __name__ == "__main__":
    common.main(STUDIES, __doc__)
