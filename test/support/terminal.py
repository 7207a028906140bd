"""The `cscp` command, called in the test's own process."""

from dataclasses import dataclass

from cscp_ros.cli.main import main


@dataclass
class Outcome:
    status: int
    out: str
    err: str


def cscp(capsys, *arguments):
    try:
        status = main([str(each) for each in arguments])
    except SystemExit as stop:
        status = stop.code
    return Outcome(status, *capsys.readouterr())


def settings(*assignments):
    return [word for each in assignments for word in ("--set", each)]
