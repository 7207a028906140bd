"""Rewrites the tables in docs/scenario.md from the declarations of the keys.

./run python tools/scenario_reference.py
"""

import json
from collections.abc import Iterator
from pathlib import Path

from cscp_ros.scenario import limits
from cscp_ros.scenario.keys import SCENARIO
from cscp_ros.scenario.kinds import ListOf
from cscp_ros.scenario.schema import REQUIRED, Key, Section

PAGE = Path(__file__).resolve().parents[1] / "docs" / "scenario.md"
MARK = "<!-- The rest is written by tools/scenario_reference.py. -->\n"
LIMITS = {
    "Grid points, for grid routes": limits.MOST_GRID_POINTS,
    "Grid points on a side": limits.MOST_GRID_LINES,
    "Bases": limits.MOST_BASES,
    "Bases on a side of a lattice": limits.MOST_LATTICE_LINES,
    "Grid points × bases², unless the bases are a lattice of one width": limits.MOST_SCATTERED_WORK,
    "Sensors": limits.MOST_SENSORS,
    "Readings a second, of one sensor": limits.MOST_READINGS_A_SECOND,
    "Sets of sites in an exhaustive search": limits.MOST_COMBINATIONS,
    "Cells of a map": limits.MOST_MAP_CELLS,
    "Rounds": limits.MOST_ROUNDS,
}


def current_page() -> str:
    introduction = PAGE.read_text(encoding="utf-8").partition(MARK)[0]
    rows = (f"| {name} | {most:,} |" for name, most in LIMITS.items())
    lines = ["| What | At most |", "|---|---|", *rows, "", "## Keys", *_tables(SCENARIO, "")]
    return introduction + MARK + "\n" + "\n".join(lines) + "\n"


def _tables(section: Section, prefix: str) -> Iterator[str]:
    """The section's own keys, then a heading and a table for each section within it."""
    values = {name: key for name, key in section.keys.items() if not isinstance(key.kind, Section)}
    if values:
        yield "\n| Key | Value | Default | Unit | Meaning |\n|---|---|---|---|---|"
        yield from (_row(prefix + name, key) for name, key in values.items())
    for name, key in section.keys.items():
        kind, dotted = key.kind, prefix + name
        if isinstance(kind, ListOf):
            kind, dotted = kind.item, f"{dotted}[]"
        if isinstance(kind, Section):
            summary = " ".join((kind.declaration.__doc__ or "").split())
            yield f"\n{'####' if prefix else '###'} `{dotted}`\n\n{summary}"
            yield from _tables(kind, f"{dotted}.")


def _row(name: str, key: Key) -> str:
    if key.default is REQUIRED:
        default = "required"
    else:
        default = "" if key.default is None else f"`{json.dumps(key.default)}`".replace('"', "")
    cells = (f"`{name}`", str(key.kind), default, key.unit, key.description)
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


if __name__ == "__main__":
    PAGE.write_text(current_page(), encoding="utf-8")
