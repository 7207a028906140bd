"""`cscp fit`: a scenario learned from logged readings."""

import argparse
import os
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from cscp_ros.cli.dry_run import account
from cscp_ros.cli.fit_report import doubts, progress, summary
from cscp_ros.cli.layout_flags import (
    READINGS_HELP,
    add_layout_flags,
    check_not_an_input,
    layout_of,
    tell,
)
from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.fitting.estimation.samples import Samples, distinct
from cscp_ros.fitting.kriging.mapping import last_map, sweep_maps
from cscp_ros.fitting.learning.document import flight_document, furthest_apart, grid_document
from cscp_ros.fitting.learning.fit import fit_model
from cscp_ros.fitting.learning.network import FEWEST_STATIONS, Network
from cscp_ros.fitting.learning.screening import screened
from cscp_ros.fitting.map_file import write_maps
from cscp_ros.formats.files import check_writable, whole_file, write_text
from cscp_ros.formats.georeference import Projection
from cscp_ros.formats.readings.frame import Frame, check_metres
from cscp_ros.formats.readings.log import Log
from cscp_ros.formats.readings.reading import read_log
from cscp_ros.formats.readings.replayed import MOST_STATIONS
from cscp_ros.formats.readings.times import iso_date
from cscp_ros.scenario.log_keys import LayoutKeys
from cscp_ros.scenario.schema import to_plain

EXAMPLES = """\
  cscp fit readings.csv --dry-run
  cscp fit readings.csv --output site.yaml --format 2
  cscp fit readings.csv --output site.yaml --start 38.1 -122.3 --goal 39.7 -121.8 --replay
  cscp fit rain.xlsx --stations sites.xlsx --timezone America/Chicago --output rain.yaml
  cscp fit survey_bag --pose-topic /odom --reading-topic /gas --output hall.yaml"""

# A start or goal further outside the readings than this many times their extent is a mistake.
FURTHEST_END = 1
# So many readings at each place were probably taken at different times.
REPEATS = 3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("readings", type=Path, nargs="+", metavar="READINGS", help=READINGS_HELP)
    add("--output", type=Path, metavar="FILE", help="the scenario to write")
    add("--dry-run", action="store_true", help="only show how the readings are read")
    for end in ("start", "goal"):
        add(
            f"--{end}",
            type=float,
            nargs=2,
            metavar=("LAT|X", "LON|Y"),
            help=f"the actor's {end}; by default a station at one end of the network",
        )
    add(
        "--format",
        type=int,
        choices=(1, 2),
        default=1,
        help="2: drones survey a map of the readings, and certify a free route; "
        "1 (default): a linear basis, and routes on a grid",
    )
    add("--still", action="store_true", help="the field does not change, as with ground radiation")
    add("--replay", action="store_true", help="make these readings the truth of its missions")
    add("--min-stations", type=int, default=5, metavar="N", help="refuse fewer (default: 5)")
    add_layout_flags(parser)


def main(arguments: argparse.Namespace) -> int:
    layout = layout_of(arguments)
    if not arguments.dry_run:
        _check_output(arguments, layout)
    log = screened(read_log(arguments.readings, layout))
    if arguments.dry_run:
        print(*account(log), sep="\n", flush=True)
    tell(*log.notes)
    tell(*(f"warning: {each}" for each in check_metres(log)))
    if arguments.dry_run:
        return 0
    frame = Frame.around(log)
    times = frame.seconds(log.times, log.dated, log.path)
    network = Network(Samples(times - times[0], frame.metres(log), log.values))
    _check_enough(log, network, arguments)
    ends, flies = _ends(arguments, network, frame.projection), arguments.format == 2

    with progress() as on_step:
        learnt_from = network.as_still() if arguments.still else network
        fit = fit_model(learnt_from, None if flies else ends, on_step)
        on_step("the map" if flies else "a trial mission")
        if flies:
            document = flight_document(fit, ends)
            area = (*document["workspace"]["x"], *document["workspace"]["y"])
            changes = arguments.replay and fit.network.duration
            maps = (sweep_maps if changes else last_map)(fit.process, fit.network, area)
        else:
            document = grid_document(fit, network, ends, arguments.replay)
    if frame.projection or frame.origin is not None:
        document["georeference"] = _georeference(frame)
    if flies:
        document["simulation"] = {"raster": {"file": _map_path(arguments.output).name}}
    elif arguments.replay:
        document["simulation"] = {"log": _log_keys(arguments, layout)}

    report = list(summary(log, network, fit))
    comments = "".join(f"# {line}\n" for line in ["Written by cscp fit.", *report])
    text = yaml.safe_dump(document, sort_keys=False, default_flow_style=None, width=96)
    if flies:
        with whole_file(_map_path(arguments.output)) as partial:
            write_maps(partial, maps, frame)
            write_text(arguments.output, comments + text)
        report.append(f"wrote {_map_path(arguments.output)}, the truth of its simulated missions")
    else:
        write_text(arguments.output, comments + text)
    print(*report, f"wrote {arguments.output}", sep="\n")
    tell(*(f"warning: {each}" for each in doubts(log, network, fit)))
    return 0


def _map_path(output: Path) -> Path:
    return output.with_suffix(".map.nc")


def _check_output(arguments: argparse.Namespace, layout: LayoutKeys) -> None:
    if arguments.output is None:
        raise InputError("--output is needed, unless this is a --dry-run")
    if arguments.replay and arguments.format == 1 and len(arguments.readings) > 1:
        raise InputError("--replay needs the readings in one file, folder or archive")
    check_writable(arguments.output)
    check_not_an_input(arguments.output, *arguments.readings, layout.stations)
    if arguments.format == 2:
        check_writable(_map_path(arguments.output))
        check_not_an_input(_map_path(arguments.output), *arguments.readings)


def _check_enough(log: Log, network: Network, arguments: argparse.Namespace) -> None:
    count, needed = len(network.stations), max(arguments.min_stations, FEWEST_STATIONS)
    if count < needed:
        anyway = f"--min-stations {count} fits them anyway. " if count >= FEWEST_STATIONS else ""
        raise InputError(
            f"{log.path}: too few stations: it has readings from {count} different positions, and "
            f"a fit needs {needed}. {anyway}If there are more, name their positions with --lat "
            "and --lon, --x and --y, or --stations"
        )
    if not 1e-12 < np.ptp(log.values) < 1e13:
        cause = "give them in other units" if np.ptp(log.values) else "there is nothing to learn"
        low, high = log.values.min(), log.values.max()
        raise InputError(
            f"{log.path}: its values run from {low:g} to {high:g}; {cause}. See --value"
        )
    places = len(distinct(network.samples.points)[0])
    if not (log.timed or arguments.still) and len(log.values) >= REPEATS * places:
        raise InputError(
            f"{log.path}: it has no column of times, yet many readings at each place; name the "
            "column with --time, or give --still if the field does not change"
        )
    moves = network.duration and not network.is_fixed
    if arguments.replay and (moves or places > MOST_STATIONS):
        raise InputError(f"{log.path}: --replay needs fixed stations, {MOST_STATIONS:,} at most")


def _ends(arguments: argparse.Namespace, network: Network, projection: Projection | None) -> Floats:
    ends, reach = furthest_apart(network.stations), FURTHEST_END * network.extent.max()
    low, high = network.stations.min(axis=0) - reach, network.stations.max(axis=0) + reach
    for end, name in zip(ends, ("start", "goal"), strict=True):
        if given := getattr(arguments, name):
            end[:] = projection.to_metres(np.array([given[::-1]]))[0] if projection else given
            if not ((low <= end) & (end <= high)).all():
                order = "latitude, then longitude" if projection else "x, then y"
                raise InputError(f"--{name} is far from all readings; it takes {order}")
    return ends


def _georeference(frame: Frame) -> dict[str, str]:
    keys = {"projection": frame.projection.definition} if frame.projection else {}
    return keys if frame.origin is None else keys | {"time_origin": iso_date(frame.origin)}


def _log_keys(arguments: argparse.Namespace, layout: LayoutKeys) -> dict[str, Any]:
    keys = {"file": arguments.readings[0]} | {k: v for k, v in to_plain(layout).items() if v}
    for name in keys.keys() & {"file", "stations", "definitions"}:
        keys[name] = os.path.relpath(Path(keys[name]).resolve(), arguments.output.resolve().parent)
    return keys
