"""A finished study as CSV files, figures and a page."""

from collections.abc import Callable, Iterator, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any

from cscp_ros.formats.files import whole_file, write_text
from cscp_ros.reports.drawing.style import house_style, to_png
from cscp_ros.reports.pages import render, to_csv
from cscp_ros.studies.arms import Batch, Batches, quartiles
from cscp_ros.studies.design import Claim, Section, Study

PAGE, FIGURES = "index.html", "figures"
MISSIONS, SUMMARY, ROUNDS, COMPARISON = "missions.csv", "summary.csv", "rounds.csv", "paper.csv"
NAMES = (PAGE, FIGURES, MISSIONS, SUMMARY, ROUNDS, COMPARISON)
MOST_FAILURES_SHOWN = 50

Row = dict[str, Any]


def write_outputs(study: Study, results: Sequence[Batches], folder: Path) -> list[Section]:
    """The numbers come first, so that they are safe whatever becomes of the pictures."""
    labelled = _labelled(study, results)
    tables = {MISSIONS: _missions, SUMMARY: _summary, ROUNDS: _rounds}
    for name, rows_of in tables.items():
        _write_csv(folder / name, labelled, rows_of)

    with house_style():
        sections = [
            e.present(batches) for e, batches in zip(study.experiments, results, strict=True)
        ]
        images = {p.name: to_png(p.figure) for section in sections for p in section.pictures}
    for name, image in images.items():
        with whole_file(folder / FIGURES / f"{name}.png") as partial:
            partial.write_bytes(image)
    claims = [claim for section in sections for claim in section.claims]
    if claims:
        write_text(folder / COMPARISON, to_csv(Claim._fields, [c._asdict() for c in claims]))

    failed = failures(results)
    page = render(
        "study.html.j2",
        study=study,
        sections=list(zip(study.experiments, sections, strict=True)),
        images=images,
        claims=claims,
        failures=failed[:MOST_FAILURES_SHOWN],
        failure_count=len(failed),
        files=[*tables, *([COMPARISON] if claims else [])],
    )
    write_text(folder / PAGE, page)
    return sections


def failures(results: Sequence[Batches]) -> list[dict[str, str]]:
    return [
        {
            "variant": ", ".join(f"{name} {value}" for name, value in batch.arm.labels.items()),
            "seed": str(seed),
            "cause": outcome.message,
        }
        for batches in results
        for batch in batches
        for seed, outcome in zip(batch.arm.seeds, batch.outcomes, strict=True)
        if outcome.failed
    ]


def _labelled(study: Study, results: Sequence[Batches]) -> list[tuple[Row, Batch]]:
    return [
        ({"experiment": experiment.name, **batch.arm.labels}, batch)
        for experiment, batches in zip(study.experiments, results, strict=True)
        for batch in batches
    ]


def _write_csv(
    path: Path, labelled: list[tuple[Row, Batch]], rows_of: Callable[[Batch], Iterator[Row]]
) -> None:
    def rows() -> Iterator[Row]:
        return ({**labels, **row} for labels, batch in labelled for row in rows_of(batch))

    columns = dict.fromkeys(name for labels, _ in labelled for name in labels)
    for row in rows():
        columns.update(dict.fromkeys(row))
    write_text(path, to_csv(list(columns), rows()))


def _missions(batch: Batch) -> Iterator[Row]:
    for seed, outcome in zip(batch.arm.seeds, batch.outcomes, strict=True):
        yield {
            "seed": seed,
            "status": outcome.status,
            "message": outcome.message,
            **outcome.figures,
        }


def _summary(batch: Batch) -> Iterator[Row]:
    failed = sum(outcome.failed for outcome in batch.outcomes)
    row: Row = {"missions": len(batch.outcomes), "converged": batch.converged, "failed": failed}
    for figure in dict.fromkeys(name for outcome in batch.outcomes for name in outcome.figures):
        statistics = (batch.mean(figure), *quartiles(batch.values(figure)))
        for name, value in zip(("mean", "q1", "median", "q3"), statistics, strict=True):
            row[f"{figure}_{name}"] = value
    yield row


def _rounds(batch: Batch) -> Iterator[Row]:
    for seed, outcome in zip(batch.arm.seeds, batch.outcomes, strict=True):
        for index, values in enumerate(zip_longest(*outcome.curves.values())):
            yield {"seed": seed, "round": index, **dict(zip(outcome.curves, values, strict=True))}
