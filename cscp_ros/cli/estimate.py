"""`cscp estimate`: the threat at given places and times, from logged readings."""

import argparse
from pathlib import Path

import numpy as np

from cscp_ros.cli.layout_flags import (
    READINGS_HELP,
    add_layout_flags,
    check_not_an_input,
    layout_of,
    tell,
)
from cscp_ros.fitting.estimation.estimate import estimate
from cscp_ros.fitting.estimation.samples import Samples
from cscp_ros.fitting.learning.screening import absurd, examples
from cscp_ros.formats.files import check_writable
from cscp_ros.formats.readings.frame import Frame, is_projected, near_workspace
from cscp_ros.formats.readings.reading import read_log, read_points
from cscp_ros.formats.scenario_file import read_scenario

EXAMPLES = """\
  cscp estimate site.yaml readings.csv --at points.csv --output estimates.csv

Each row gets the estimate from all readings up to and including its time; a later time is a
forecast. `std` is that of a new reading, so mean ± 1.645 std should hold nine in ten."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("scenario", metavar="SCENARIO", help="any scenario, such as one from cscp fit")
    add("readings", type=Path, nargs="+", metavar="READINGS", help=READINGS_HELP)
    add("--at", type=Path, required=True, metavar="POINTS", help="a table of times and places")
    add("--output", type=Path, required=True, metavar="FILE", help="POINTS, with mean and std")
    add_layout_flags(parser)


def main(arguments: argparse.Namespace) -> int:
    layout = layout_of(arguments)
    check_writable(arguments.output)
    check_not_an_input(
        arguments.output, arguments.scenario, *arguments.readings, arguments.at, layout.stations
    )
    scenario, _ = read_scenario(arguments.scenario)
    log = read_log(arguments.readings, layout, prefer_metres=not is_projected(scenario))
    tell(*log.notes)
    points = read_points(arguments.at, layout, log, prefer_metres=not is_projected(scenario))
    tell(*points.places.notes)
    frame, known = Frame.of(scenario, log), points.places.known
    samples = Samples(*frame.place(log, scenario), log.values)
    times, places = frame.place(points.places, scenario)

    if (wild := absurd(log.values)).any():
        shown = examples(log.values[wild])
        tell(f"warning: {shown}: far beyond all other readings; --missing leaves a value out")
    for noun, some in (("readings", samples.points), ("points", places[known])):
        if outside := (~near_workspace(some, scenario)).sum():
            tell(f"warning: {outside:,} {noun} lie outside the scenario, where little is known")
    if not known.all():
        tell(f"{arguments.at.name}: {(~known).sum():,} rows with no time or place get no estimate")

    means, deviations = np.full((2, len(known)), np.nan)
    means[known], deviations[known] = estimate(scenario, samples, times[known], places[known])
    points.write(arguments.output, means, deviations)
    print(f"wrote {arguments.output}: {known.sum():,} estimates from {len(samples):,} readings")
    return 0
