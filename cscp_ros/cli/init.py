"""`cscp init`: a first scenario, from what the user has."""

import argparse
import json
import math
import os
import re
import shlex
from pathlib import Path

from cscp_ros.cli.init_sites import ROBOT_RADIUS, Site, read_site
from cscp_ros.core.errors import InputError
from cscp_ros.formats.files import check_writable
from cscp_ros.formats.yaml_text import parse_yaml
from cscp_ros.loading import load_setup

EXAMPLES = """\
  cscp init depot.yaml                     a Nav2 map
  cscp init field.plan                     a QGroundControl plan with a fence, or GeoJSON
  cscp init smoke.nc                       a NetCDF or GeoTIFF raster, as the hazard
  cscp init smoke.nc:pm25                  one of its variables
  cscp init 300x200 --output yard.yaml     a width and height in metres

exit status: 0 written; 2 bad input, or the file exists"""

# The sensors cross the site in this time, within the speeds of a multirotor [m/s].
CROSSING_SEC, SLOWEST, FASTEST = 10, 0.5, 10
# Wider sites [m] get the speed of a fixed wing.
WIDE_SITE, FIXED_WING = 5000, 30
READINGS_A_CROSSING = 40
# The survey may last this many crossings, and between them no longer than a raster does.
FEWEST_CROSSINGS, MOST_CROSSINGS = 2, 12
COMMENT_COLUMN = 30


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("source", metavar="SOURCE", help="a map's YAML, a .plan, a raster, or a size")
    add("--output", type=Path, default="mission.yaml", metavar="FILE", help="mission.yaml")


def main(arguments: argparse.Namespace) -> int:
    output: Path = arguments.output
    if os.path.lexists(output):
        raise InputError(f"{output} exists, and is left as it is; name another with --output")
    check_writable(output)
    site = read_site(arguments.source)
    try:
        load_setup(parse_yaml(scenario_text(site, None), str(output)))
    except InputError as error:
        raise InputError(f"{arguments.source} gives no scenario that runs: {error}") from None
    text = scenario_text(site, output.parent.resolve())
    output.parent.mkdir(parents=True, exist_ok=True)
    with output.open("x", encoding="utf-8") as file:
        file.write(text)
    name = shlex.quote(str(output))
    print(f"wrote {output}", *site.notes, sep="\n")
    print("Put in your own start, goal, speeds and floor. It runs as it is:")
    print(f"  cscp check {name} --plot site.png\n  cscp run {name} --plot mission.gif")
    return 0


def scenario_text(site: Site, folder: Path | None) -> str:
    """Files that lie in ``folder`` are named from there, so that it can be moved whole."""
    left, right, bottom, top = site.extent
    size = math.sqrt((right - left) * (top - bottom))
    speed = _rough(min(max(size / CROSSING_SEC, SLOWEST), FASTEST), 1)
    speed = FIXED_WING if size > WIDE_SITE else speed
    rate = min(_rough(READINGS_A_CROSSING * speed / size, 1), 10)
    crossings = min(max(site.duration * speed / size, FEWEST_CROSSINGS), MOST_CROSSINGS)
    max_time = _rough(crossings * size / speed, 2)
    file = _path(site.file, folder) if site.file else ""

    lines = [("# A mission for `cscp check` and `cscp run`, in metres and seconds.", "")]
    lines += [("format: 2", ""), ("workspace:", "")]
    if site.kind == "map":
        lines += [(f"  map: {file}", "Its occupied and unknown cells are walls.")]
    if site.kind == "geofence":
        lines += [(f"  geofence: {file}", "The fence, keep-out areas, and any start and goal.")]
    else:
        lines += [(f"  x: {_pair(left, right)}", ""), (f"  y: {_pair(bottom, top)}", "")]
    if site.projection:
        lines += [("georeference:", "Where on Earth those metres are.")]
        lines += [(f"  projection: {site.projection}", "")]
    lines += [("actor:", "The robot that must cross.")]
    lines += [(f"  {name}: {_pair(*point)}", "") for name, point in site.ends.items()]
    lines += [(f"  speed: {_number(_rough(speed / 4, 2))}", "")]
    if site.kind == "map":
        lines += [(f"  radius: {ROBOT_RADIUS}", "It keeps this far from walls.")]
    lines += [
        ("field:", "The hazard, which is learned in flight."),
        (f"  floor: {_number(site.floor)}", "Below this reading, it does not matter."),
        ("sensors:", "Simulated, until you list sensors.vehicles."),
        ("  count: 3", ""),
        (f"  speed: {_number(speed)}", ""),
        (f"  rate: {_number(rate)}", "Readings a second."),
        ("  noise_fraction: 0.1", "Each is about 10% off."),
        ("stop:", ""),
        ("  regret: 0.05", "Stop when no route can be over 5% better,"),
        (f"  max_time: {_number(max_time)}", "or else at this time."),
        ("simulation:", "The true hazard. Only simulated sensors see it."),
    ]
    if site.kind == "raster":
        lines += [(f"  raster: {{file: {file}, variable: {json.dumps(site.variable)}}}", "")]
    else:
        lines += [("  plume: {sources: 2}", "")]
    return "".join(
        f"{line:<{COMMENT_COLUMN}}  # {comment}\n" if comment else f"{line}\n"
        for line, comment in lines
    )


def _path(file: Path, folder: Path | None) -> str:
    file = file.parent.resolve() / file.name
    name = str(file.relative_to(folder) if folder and file.is_relative_to(folder) else file)
    if not name.isprintable():
        raise InputError(f"{name!r}: a scenario cannot hold this name; rename the file")
    name = f"./{name}" if name.startswith("~") else name
    is_plain = re.fullmatch(r"[A-Za-z/][\w/.-]*\.\w+", name, re.ASCII)
    return name if is_plain else json.dumps(name, ensure_ascii=False)


def _rough(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def _number(value: float) -> str:
    return f"{value + 0.0:.12g}"


def _pair(first: float, second: float) -> str:
    return f"[{_number(first)}, {_number(second)}]"
