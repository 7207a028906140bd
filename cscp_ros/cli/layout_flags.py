"""The flags that `fit` and `estimate` share, one for each key of a file's layout."""

import argparse
import sys
from pathlib import Path

from cscp_ros.core.errors import InputError
from cscp_ros.scenario.kinds import File, ListOf, OneOf
from cscp_ros.scenario.log_keys import LayoutKeys
from cscp_ros.scenario.schema import Section

LAYOUT = Section(LayoutKeys)
READINGS_HELP = "tables, GeoJSON, rasters or rosbags; or folders or archives of them"
_METAVARS = {"sheet": "NAME", "timezone": "ZONE", "missing": "VALUE"}
_METAVARS |= {"where": "COLUMN=VALUE", "time_unit": "UNIT", "definitions": "PATH"}
_METAVARS |= dict.fromkeys(("pose_topic", "reading_topic"), "TOPIC")


def add_layout_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the readings", "Usual names and forms need no flags.")
    for name, key in LAYOUT.keys.items():
        metavar = "FILE" if isinstance(key.kind, File) else "COLUMN"
        more = " May be repeated." if isinstance(key.kind, ListOf) else ""
        if isinstance(key.kind, OneOf):
            metavar = "|".join(key.kind.options)
            more = f" One of {key.kind}." if name in _METAVARS else ""
        group.add_argument(
            _flag(name),
            action="append" if isinstance(key.kind, ListOf) else "store",
            metavar=_METAVARS.get(name, metavar),
            help=key.description + more,
        )


def layout_of(arguments: argparse.Namespace) -> LayoutKeys:
    given = {name: value for name in LAYOUT.keys if (value := getattr(arguments, name))}
    for name, value in given.items():  # First one by one, so that an error names the flag.
        LAYOUT.keys[name].kind.parse(value, _flag(name), Path.cwd())
    layout: LayoutKeys = LAYOUT.parse(given, "", Path.cwd())
    return layout


def check_not_an_input(output: Path, *inputs: Path | str | None) -> None:
    for each in filter(None, inputs):
        if output.exists() and Path(each).exists() and output.samefile(each):
            raise InputError(f"--output {output} would overwrite an input")


def tell(*notes: str) -> None:
    for note in notes:
        print(note, file=sys.stderr)


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"
