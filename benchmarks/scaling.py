"""Time and memory as `large` grows along each axis, to ten times its size."""

from pathlib import Path

from matplotlib.figure import Figure

from benchmarks.measuring import Figures, in_own_process, large, time_rounds, write_table
from benchmarks.others import time_others

AXES = {
    "grid points": {side**2: large(side=side) for side in (64, 201, 358, 637)},
    "bases": {side**2: large(lattice=side) for side in (10, 20, 32, 64)},
    "sensors": {count: large(sensors=count) for count in (2, 8, 25, 80)},
}
# Each of our stages is solid, and the library that does its work dashed, in one colour.
CURVES = {
    "round": ("whole round", "black", "-"),
    "planning": ("our planning", "#0072b2", "-"),
    "unit": ("static Dijkstra (SciPy)", "#0072b2", "--"),
    "filter": ("our filter", "#d55e00", "-"),
    "filterpy": ("filterpy's UKF", "#d55e00", "--"),
    "placement": ("our placement", "#009e73", "-"),
    "pysensors": ("PySensors' greedy TPGR", "#009e73", "--"),
}


def run(output: Path) -> bool:
    rows = []
    for axis, sizes in AXES.items():
        for size, keys in sizes.items():
            ours = in_own_process(time_rounds, "large", {**keys, "stop.max_rounds": 3})
            rows.append({"axis": axis, "size": size, **ours, **in_own_process(time_others, keys)})
            times = (f"{key} {1e3 * rows[-1][key]:.1f}" for key in CURVES if key in rows[-1])
            print(f"{size:7} {axis}: {', '.join(times)} ms; {ours['megabytes']:.0f} MB", flush=True)
    write_table(output / "scaling.csv", rows)
    draw(rows).savefig(output / "scaling.png", dpi=110)
    return True


def draw(rows: list[Figures]) -> Figure:
    figure = Figure(figsize=(11, 6.5), layout="constrained")
    panels = figure.subplots(2, len(AXES), sharex="col", sharey="row", height_ratios=[2.2, 1])
    for axis, (times, memory) in zip(AXES, panels.T, strict=True):
        along = [row for row in rows if row["axis"] == axis]
        for key, (label, colour, style) in CURVES.items():
            curve = {row["size"]: 1e3 * row[key] for row in along if key in row}
            times.loglog(curve.keys(), curve.values(), style, marker=".", c=colour, label=label)
        sizes = [row["size"] for row in along]
        memory.plot(sizes, [row["megabytes"] for row in along], marker=".", c="black")
        memory.set_xticks(sizes, [f"{size:,}" for size in sizes])
        memory.set_xticks([], minor=True)
        memory.set_xlabel(axis)
        for panel in (times, memory):
            panel.grid(alpha=0.3)
    panels[0, 0].set_ylabel("CPU time of a round [ms]")
    panels[1, 0].set(ylabel="our peak memory [MB]", ylim=(0, None))
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure
