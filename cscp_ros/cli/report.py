"""`cscp report`: one mission as a web page."""

import argparse
from pathlib import Path

from cscp_ros.core.errors import InputError
from cscp_ros.formats.files import check_writable
from cscp_ros.loading import load_missions
from cscp_ros.reports.page import write_report
from cscp_ros.reports.wording import counted, outcome, status_of

EXAMPLES = """\
  cscp run warehouse --output result.json
  cscp report result.json --output report.html
  cscp report my_bag --output report.html
  cscp report my_bag --mission 1 --output first.html

exit status: 0 written, however the mission ended; 2 bad input"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("source", type=Path, metavar="BAG_OR_RESULT", help="a rosbag2, or the JSON of cscp run")
    add("--output", type=Path, required=True, metavar="FILE.html", help="the page to write")
    add("--mission", type=int, metavar="N", help="which of a bag's, from 1; by default the last")


def main(arguments: argparse.Namespace) -> int:
    source, output = arguments.source, arguments.output
    _check_output(source, output)
    missions = load_missions(source)
    number = len(missions) if arguments.mission is None else arguments.mission
    if not 1 <= number <= len(missions):
        raise InputError(
            f"--mission {number}: {source} holds {counted(len(missions), 'mission')}, "
            "numbered from 1"
        )
    notes = []
    if len(missions) > 1:
        notes.append(
            f"This is mission {number} of {len(missions)} in the bag; --mission picks another."
        )
        for index, each in enumerate(missions, 1):
            rounds = counted(each.rounds, "round")
            print(f"mission {index}: {each.scenario.name}, {status_of(each)} after {rounds}")
    result = missions[number - 1]
    write_report(result, output, notes)
    print(*notes, outcome(result), f"wrote {output}", sep="\n")
    return 0


def _check_output(source: Path, output: Path) -> None:
    check_writable(output)
    if output.is_file() and source.exists():
        recorded = output.suffix in (".mcap", ".db3") or output.name == "metadata.yaml"
        if recorded or output.samefile(source):
            raise InputError(f"--output {output} would overwrite the record of a mission")
