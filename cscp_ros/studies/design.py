"""What a study is made of, and what its page can say."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from matplotlib.figure import Figure

from cscp_ros.studies.arms import Arm, Batches


class Claim(NamedTuple):
    """One of the paper's findings, beside ours."""

    topic: str
    paper: str
    ours: str
    remark: str = ""


@dataclass(frozen=True)
class Table:
    caption: str
    rows: list[dict[str, str]]


@dataclass(frozen=True)
class Picture:
    """``name`` is that of its file."""

    name: str
    caption: str
    figure: Figure


@dataclass(frozen=True)
class Section:
    text: str
    tables: Sequence[Table] = ()
    pictures: Sequence[Picture] = ()
    claims: Sequence[Claim] = ()


@dataclass(frozen=True)
class Experiment:
    """``name`` marks its rows in the CSV files; ``present`` gets a batch for each arm."""

    name: str
    title: str
    arms: Sequence[Arm]
    present: Callable[[Batches], Section]


@dataclass(frozen=True)
class Study:
    name: str
    title: str
    introduction: str
    experiments: Sequence[Experiment]
