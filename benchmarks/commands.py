"""Times whole `cscp` commands, and sets figures beside their targets."""

import os
import subprocess
import sys
import time

CSCP = [sys.executable, "-c", "import sys; from cscp_ros.cli.main import main; sys.exit(main())"]


def cost_of(*arguments: object) -> tuple[float, float]:
    """Wall seconds, and the peak megabytes of its largest process."""
    began, quiet = time.perf_counter(), subprocess.DEVNULL
    process = subprocess.Popen([*CSCP, *map(str, arguments)], stdout=quiet, stderr=quiet)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"cscp {' '.join(map(str, arguments))} failed")
    return time.perf_counter() - began, usage.ru_maxrss / 1024


def show(name: str, value: float, unit: str, target: float | None = None) -> bool:
    """Prints a figure, and returns whether it meets its target."""
    print(f"{name:<52}{value:9.2f} {unit:<4}{f'target {target:g}' if target else ''}", flush=True)
    return target is None or value <= target
