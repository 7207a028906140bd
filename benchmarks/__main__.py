"""Runs the benchmarks: ./run python -m benchmarks --output DIR [PART]…"""

import argparse
from importlib import import_module
from pathlib import Path

from cscp_ros.threads import default_to_one_blas_thread

# Each part is a module here with `run(output: Path) -> bool`, which is false if a target is missed.
PARTS = {
    "rounds": "a round on each benchmark scenario, against its target",
    "routes": "the free planner on known fields, against independent searches and scikit-fmm",
    "certificates": "the true regret of missions that certify 2%, by an independent search",
    "scaling": "time and memory against grid points, bases and sensors, beside other libraries",
    "extremes": "the slowest work that the size limits let through",
    "nodes": "start-up, memory and rounds through ROS, and the gaps between setpoints",
    "flights": "20 missions on RotorPy's quadrotor: speed, fence, keep-out areas and separation",
    "analysis": "a report, an animation and the paper's study",
    "fitting": "cscp fit and cscp estimate on long logs",
    "survey": "surveys of real hazards with the default settings; it needs the rasters",
    "long_survey": "eight drones at 10 Hz for 30 minutes: the cost of early and late rounds",
    "baselines": "the lawnmower and SGP-Tools' paths on real hazards; it needs the rasters",
    "sensors": "missions with slow sensors, and with one that is stuck",
    "stalls": "the stall rule, against the same missions with it turned off",
}


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description="Measure cscp_ros. The exit status is 1 if a figure misses its target.",
        epilog="parts:\n" + "\n".join(f"  {name:<14}{text}" for name, text in PARTS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help="all of them by default")
    parser.add_argument("--output", type=Path, required=True, metavar="DIR")
    arguments = parser.parse_args()
    for name in set(arguments.parts) - set(PARTS):
        parser.error(f"{name} is not one of {', '.join(PARTS)}")

    default_to_one_blas_thread()
    arguments.output.mkdir(parents=True, exist_ok=True)
    met = []
    for name in arguments.parts or PARTS:
        print(f"\n{name}: {PARTS[name]}", flush=True)
        met.append(import_module(f"benchmarks.{name}").run(arguments.output))
    return 0 if all(met) else 1


if __name__ == "__main__":
    raise SystemExit(main())
