"""A user's study: a scenario, keys to sweep, and seeds."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cscp_ros.core.errors import InputError
from cscp_ros.formats.scenario_file import SHIPPED, shipped_names
from cscp_ros.formats.yaml_text import dotted_keys, read_yaml
from cscp_ros.scenario.kinds import Kind, ListOf, Number, Text, locate_file
from cscp_ros.scenario.schema import REQUIRED, Section, key

FORMAT = 1
MOST_VARIANTS = 500
MOST_MISSIONS = 100_000
_SEED = Number(0, 2**32 - 1, whole=True)


class Seeds(Kind):
    def parse(self, value: Any, key: str, folder: Path = Path()) -> list[int]:
        if isinstance(value, list):
            listed = ListOf(_SEED, str(self), most=MOST_MISSIONS).parse(value, key, folder)
            return list(dict.fromkeys(listed))
        match = re.fullmatch(r"(\d{1,10})(?:\s*-\s*(\d{1,10}))?", str(value).strip())
        if match is None:
            self.refuse(value, key)
        seeds = range(int(match[1]), int(match[2]) + 1) if match[2] else range(int(match[1]))
        if not 0 < len(seeds) <= MOST_MISSIONS or seeds[-1] > _SEED.most:
            self.refuse(value, key)
        return list(seeds)

    def __str__(self) -> str:
        return f"a count from 1 to {MOST_MISSIONS:,}, or a range such as 100-139"


class _ScenarioFile(Kind):
    def parse(self, value: Any, key: str, folder: Path) -> Path:
        name = Text(str(self)).parse(value, key, folder)
        path = locate_file(name, folder)
        return SHIPPED / f"{name}.yaml" if name in shipped_names() and not path.is_file() else path

    def __str__(self) -> str:
        return f"a scenario file, or one of {', '.join(shipped_names())}"


class _Settings(Kind):
    """Scenario keys, dotted or nested."""

    def parse(self, value: Any, key: str, folder: Path) -> dict[str, Any]:
        if not isinstance(value, Mapping):
            self.refuse(value, key)
        settings = dict(dotted_keys(value))
        if "seed" in settings:
            raise InputError(f"{key} cannot hold seed; give the study's own key, seeds")
        return settings

    def __str__(self) -> str:
        return "a mapping of scenario keys, such as sensors.count"


class _Sweep(_Settings):
    def parse(self, value: Any, key: str, folder: Path) -> dict[str, Any]:
        sweep = super().parse(value, key, folder)
        for name, values in sweep.items():
            if not isinstance(values, list) or not values:
                raise InputError(f"{key}: {name} needs a list of the values to try, as in [1, 2]")
        variants = math.prod(map(len, sweep.values()))
        if variants > MOST_VARIANTS:
            raise InputError(f"{key} has {variants:,} combinations; the limit is {MOST_VARIANTS}")
        for name, values in sweep.items():
            if any(each in values[:index] for index, each in enumerate(values)):
                raise InputError(f"{key}: {name} lists a value twice")
        return sweep


@dataclass(frozen=True)
class StudyKeys:
    format: int = key(Number(1, FORMAT, whole=True), FORMAT, "", "The version of this format.")
    name: str = key(Text(), "study", "", "The page's title. The file's name is its default.")
    scenario: Path = key(_ScenarioFile(), REQUIRED, "", "Relative to this file, or shipped.")
    set: dict[str, Any] = key(_Settings(), {}, "", "Keys changed in every mission.")
    sweep: dict[str, list[Any]] = key(_Sweep(), {}, "", "Every combination of these is run.")
    seeds: list[int] = key(Seeds(), 20, "", "A count, a range or a list.")


def read_study(path: Path) -> StudyKeys:
    document = read_yaml(path)
    if not isinstance(document, dict) or "scenario" not in document:
        raise InputError(f"{path}: not a study, which has the keys scenario, sweep and seeds")
    document.setdefault("name", "".join(filter(str.isprintable, path.stem)) or None)
    try:
        return Section(StudyKeys).parse(document, "", path.parent)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
