"""The entry point: picks the verb, and turns errors into a message and an exit status."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from cscp_ros import __version__
from cscp_ros.core.errors import InputError, MissionError
from cscp_ros.threads import default_to_one_blas_thread

# A verb's module has EXAMPLES, add_arguments(parser) and main(arguments). Only one is imported.
VERBS = {
    "init": "Write a first scenario from a map, a flight plan, a raster or a size.",
    "check": "Say what a mission will do, draw its site, and listen to its robots.",
    "run": "Run one mission, in one process or through the ROS nodes.",
    "report": "Write one mission's report as a web page, from a bag or a result.",
    "view": "Open RViz on a mission that is running.",
    "study": "Run many missions and compare them.",
    "fit": "Learn a scenario from logged readings.",
    "estimate": "Filter logged readings, and estimate the threat at given places and times.",
}
EXTRAS = {
    "analysis": (
        "matplotlib",
        "cycler",
        "jinja2",
        "mcap",
        "zstandard",
        "rosbags",
        "joblib",
        "tqdm",
    ),
    "fit": ("pandas", "openpyxl", "pyproj", "charset_normalizer"),
    "dask": ("distributed", "dask"),
}
BAD_INPUT = 2


def main(argv: Sequence[str] | None = None) -> int:
    default_to_one_blas_thread()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    try:
        arguments = _parse(list(sys.argv[1:] if argv is None else argv))
        status: int = arguments.main(arguments)
        sys.stdout.flush()
        return status
    except InputError as error:
        return _complain(str(error), BAD_INPUT)
    except MissionError as error:
        return _complain(str(error), 1)
    except ModuleNotFoundError as error:
        package = (error.name or "").partition(".")[0]
        extra = next((name for name, packages in EXTRAS.items() if package in packages), None)
        if extra is None:
            raise
        hint = f"in a clone of cscp_ros, run: pip install '.[{extra}]'"
        return _complain(f"this needs the Python package {package}; {hint}", BAD_INPUT)
    except KeyboardInterrupt:
        return _complain("interrupted", 130)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes on exit.
        return 1
    except OSError as error:
        return _complain(str(error), BAD_INPUT)


def _parse(argv: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="cscp",
        description="Place sensors so that a robot gets a least-exposure route from few readings.",
        epilog="Start with: cscp run plume, or cscp init for a site of your own",
    )
    parser.add_argument("--version", action="version", version=f"cscp_ros {__version__}")
    verbs = parser.add_subparsers(required=True, metavar="VERB")
    for name, summary in VERBS.items():
        verb = verbs.add_parser(
            name,
            help=summary,
            description=summary,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,  # An abbreviation that works today would bar tomorrow's flag.
        )
        if argv[:1] == [name]:
            module = import_module(f"cscp_ros.cli.{name}")
            module.add_arguments(verb)
            verb.epilog = f"examples:\n{module.EXAMPLES}"
            verb.set_defaults(main=module.main)
    return parser.parse_args(argv)


def _complain(message: str, status: int) -> int:
    print(f"cscp: {message}", file=sys.stderr)
    return status
