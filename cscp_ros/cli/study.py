"""`cscp study`: many missions, compared."""

import argparse
import signal
import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from joblib import cpu_count

from cscp_ros.core.errors import InputError
from cscp_ros.formats.study import Seeds
from cscp_ros.scenario.kinds import Number
from cscp_ros.studies import custom, moving, paper, regret, survey
from cscp_ros.studies.design import Section, Study
from cscp_ros.studies.outputs import PAGE, failures, write_outputs
from cscp_ros.studies.runner import Workers, run_study
from cscp_ros.studies.workers import RESUME, on_cluster, on_this_machine

EXAMPLES = """\
  cscp study paper --output paper_study
  cscp study survey --output survey_study --raster rain.nc --raster dose.tif
  cscp study regret --output regret_study --seeds 200
  cscp study examples/sensor_study.yaml --output my_study --jobs 2
  cscp study moving --output moving_study --scheduler tcp://127.0.0.1:8786

exit status: 0 done; 1 some missions failed, the results still written; 2 bad input"""

SHIPPED: dict[str, Callable[[Sequence[int]], Study]] = {
    "paper": paper.study,
    "regret": regret.study,
    "moving": moving.study,
    "survey": survey.study,
}
SHIPPED_SEEDS = range(40)
JOBS = Number(1, 1024, whole=True)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("name", metavar="NAME", help=f"a study's YAML file, or: {', '.join(SHIPPED)}")
    add("--output", type=Path, required=True, metavar="DIR", help="a study begun here resumes")
    add("--seeds", metavar="N", help="a count, or a range such as 100-139; else the study's own")
    add(
        "--raster",
        action="append",
        default=[],
        metavar="FILE[:VARIABLE]",
        help="survey only: this NetCDF or GeoTIFF file in place of the plume; repeatable",
    )
    where = parser.add_mutually_exclusive_group().add_argument
    where("--jobs", metavar="N", help="processes; by default one for each core")
    where("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def main(arguments: argparse.Namespace) -> int:
    seeds = None if arguments.seeds is None else Seeds().parse(arguments.seeds, "--seeds")
    workers, study = _workers(arguments), _study(arguments.name, seeds, arguments.raster)
    # Unwinding on SIGTERM too ends the worker processes.
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        results = run_study(study, arguments.output, workers)
    except KeyboardInterrupt:
        print(RESUME, file=sys.stderr)
        raise
    finally:
        signal.signal(signal.SIGTERM, before)
    _print_findings(study, write_outputs(study, results, arguments.output))
    if failed := failures(results):
        print(f"{len(failed)} of the missions failed; first: {failed[0]['cause']}", file=sys.stderr)
    print(f"\nwrote {arguments.output / PAGE}, with its CSV files and figures")
    return 1 if failed else 0


def _study(name: str, seeds: Sequence[int] | None, rasters: Sequence[str]) -> Study:
    if rasters:
        if name != "survey":
            raise InputError("--raster goes with the study survey; your own sets simulation.raster")
        return survey.study(seeds or SHIPPED_SEEDS, rasters)
    if name in SHIPPED and not Path(name).is_file():
        return SHIPPED[name](seeds or SHIPPED_SEEDS)
    if not Path(name).exists():
        raise InputError(f"{name}: no such file, nor a shipped study ({', '.join(SHIPPED)})")
    return custom.study_in(Path(name), seeds)


def _workers(arguments: argparse.Namespace) -> Workers:
    if arguments.scheduler is None:
        jobs = cpu_count() if arguments.jobs is None else JOBS.parse(arguments.jobs, "--jobs")
        return partial(on_this_machine, jobs=jobs)
    if not arguments.scheduler.strip():
        raise InputError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
    return partial(on_cluster, address=arguments.scheduler)


def _print_findings(study: Study, sections: Sequence[Section]) -> None:
    for experiment, section in zip(study.experiments, sections, strict=True):
        print(f"\n{experiment.title}")
        for claim in section.claims:
            print(f"  {claim.topic}: {claim.ours}; the paper: {claim.paper}")
        for table in () if section.claims else section.tables:
            lines = [list(table.rows[0]), *(list(row.values()) for row in table.rows)]
            widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
            for line in lines:
                print("  " + "  ".join(map(str.ljust, line, widths)).rstrip())
