"""Time and peak memory of `cscp fit` and `cscp estimate`, on made-up logs of growing length."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

STATIONS, VEHICLES, WAVES = 125, 5, 60
MOST_ESTIMATES = 100_000
CSCP = "import sys; from cscp_ros.cli.main import main; sys.exit(main())"


def made_up_log(kind: str, count: int) -> pd.DataFrame:
    """Stations report every ten minutes and miss one in ten; vehicles, at irregular times."""
    generator = np.random.default_rng(0)
    if kind == "stations":
        slots = np.sort(generator.permutation(count * 10 // 9)[:count])
        times = 600.0 * (slots // STATIONS)
        points = generator.uniform(0, 50_000, (STATIONS, 2))[slots % STATIONS]
    else:
        times = np.cumsum(generator.exponential(2, count))
        paces = generator.uniform(1e-3, 3e-3, (VEHICLES, 2))[np.arange(count) % VEHICLES]
        points = 25_000 * (1 + np.sin(paces * times[:, None]))
    values = 20 + generator.standard_normal(count)
    for _ in range(WAVES):
        wavenumber, frequency = generator.standard_t(3, 2) / 10_000, generator.normal() / 5000
        values += np.cos(points @ wavenumber + frequency * times + generator.uniform(0, 7))
    table = {"time": times, "x": points[:, 0], "y": points[:, 1], "value": values}
    return pd.DataFrame(table).round(3)


def measure(*arguments: object) -> str:
    began = time.perf_counter()
    command = [sys.executable, "-c", CSCP, *map(str, arguments)]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"cscp {arguments[0]} failed")
    wall, cpu = time.perf_counter() - began, usage.ru_utime + usage.ru_stime
    return f"{arguments[0]} {wall:6.1f} s ({cpu:5.1f} s of CPU) {usage.ru_maxrss / 1024:5.0f} MB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--readings", type=int, nargs="+", default=[100_000, 1_000_000])
    parser.add_argument("--kinds", nargs="+", default=["stations", "vehicles"])
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        log, model, output = (Path(scratch, name) for name in ("log.csv", "m.yaml", "out.csv"))
        for kind in options.kinds:
            for count in options.readings:
                made_up_log(kind, count).to_csv(log, index=False)
                figures = [measure("fit", log, "--output", model)]
                if count <= MOST_ESTIMATES:
                    figures.append(measure("estimate", model, log, "--at", log, "--output", output))
                print(f"{kind:9}{count:>10,}", *figures, sep="   ", flush=True)


if __name__ == "__main__":
    main()
