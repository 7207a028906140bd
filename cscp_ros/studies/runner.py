"""Runs what is left of a study."""

import sys
from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path

from tqdm import tqdm

from cscp_ros.core.errors import InputError
from cscp_ros.formats.study import MOST_MISSIONS
from cscp_ros.studies.arms import Batch, Batches, Trial
from cscp_ros.studies.design import Study
from cscp_ros.studies.journal import FILE_NAME, Journal
from cscp_ros.studies.outputs import NAMES
from cscp_ros.studies.workers import Finished

Workers = Callable[[Sequence[Trial]], Finished]


def run_study(study: Study, folder: Path, workers: Workers) -> list[Batches]:
    """The batches of each experiment. What the folder's journal holds is not run again."""
    arms = [arm for experiment in study.experiments for arm in experiment.arms]
    size = sum(len(arm.seeds) for arm in arms)
    if size > MOST_MISSIONS:
        raise InputError(f"the study has {size:,} missions; the limit is {MOST_MISSIONS:,}")
    _check_folder(folder)
    journal = Journal(folder, study.name)
    trials = {trial.key: trial for arm in arms for trial in arm.trials}
    left = [trial for key, trial in trials.items() if not journal.is_done(key)]
    done = len(trials) - len(left)
    if done:
        print(f"resuming: {done:,} of {len(trials):,} missions are done", file=sys.stderr)
    if left:
        # A log file gets a line now and then, not ten a second.
        interval = 0.1 if sys.stderr.isatty() else 10
        bar = tqdm(total=len(trials), initial=done, unit=" missions", mininterval=interval)
        with bar, closing(workers(left)) as finished:
            for key, outcome in finished:
                journal.add(key, outcome)
                bar.update()
    return [
        Batches(Batch(arm, [journal.outcomes[t.key] for t in arm.trials]) for arm in each.arms)
        for each in study.experiments
    ]


def _check_folder(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file, but --output names a folder")
    if not (folder / FILE_NAME).exists():
        for name in NAMES:
            if (folder / name).exists():
                raise InputError(f"{folder / name} would be overwritten; choose another --output")
