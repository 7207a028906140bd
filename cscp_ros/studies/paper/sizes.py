"""Experiment 3: varying the sensors, the bases and the grid points."""

from collections.abc import Sequence

from cscp_ros.studies import cells, figures
from cscp_ros.studies.arms import Batches
from cscp_ros.studies.design import Claim, Experiment, Picture, Section, Table
from cscp_ros.studies.paper.variants import convergence, variant

SENSORS = (1, 2, 3, 4, 5)
BASES = (3, 4, 5, 6, 7, 8, 9)  # On a side, as are the points.
POINTS = (5, 7, 9, 11, 15, 21, 31)
# The example's: a third of a metre in a tenth of a second. Finer grids then take no longer.
SPEED = 10 / 3
HELD = {
    "sensors": "49 bases and 49 grid points.",
    "bases": "2 sensors and 81 grid points.",
    "points": "2 sensors and 25 bases, with the actor's speed held.",
}


def experiment(seeds: Sequence[int]) -> Experiment:
    arms = [variant({"sensors": n}, seeds, {"sensors.count": n}, bases=7) for n in SENSORS]
    arms += [variant({"bases": n**2}, seeds, {}, bases=n, points=9) for n in BASES]
    arms += [variant({"points": n**2}, seeds, {"actor.speed": SPEED}, points=n) for n in POINTS]
    return Experiment("sizes", "3. Sensors, bases and grid points", arms, _present)


def _present(batches: Batches) -> Section:
    groups = {name: [batch for batch in batches if name in batch.arm.labels] for name in HELD}
    figure, axes = figures.panels(len(groups), 3.2)
    tables = []
    for each, (name, group) in zip(axes, groups.items(), strict=True):
        named = {str(batch[name]): batch for batch in group}
        figures.draw_curves(each, named, "cost_variance", f"Cost variance, by {name}")
        rows = [
            {
                name: label,
                **convergence(b),
                "expected cost": cells.spread(b.values("expected_cost")),
            }
            for label, b in named.items()
        ]
        tables.append(Table(HELD[name], rows))

    def medians(name: str, figure: str) -> str:
        return ", ".join(cells.number(batch.median(figure)) for batch in groups[name])

    claims = [
        Claim("Rounds with 1 to 5 sensors", "fewer with more", medians("sensors", "rounds")),
        Claim("Rounds with 9 to 81 bases", "fewer with fewer", medians("bases", "rounds")),
        Claim(
            "Cost on 25 to 961 grid points",
            "unchanged",
            medians("points", "expected_cost"),
            "That needs a grid finer than the bases, which are 0.13 wide. A coarse grid decides "
            "whether a route can pass between the peaks: all of the 25 points lie on one.",
        ),
    ]
    return Section("", tables, [Picture("3_sizes", figures.CURVES, figure)], claims)
