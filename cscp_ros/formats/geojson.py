"""A georeferenced mission as GeoJSON (RFC 7946): its route, and where it took readings."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.formats.files import write_text
from cscp_ros.formats.georeference import Projection
from cscp_ros.formats.result import Result
from cscp_ros.scenario.keys import Scenario

DECIMALS = 8  # A millimetre.


def check_georeferenced(scenario: Scenario) -> None:
    _projection(scenario)


def write_geojson(result: Result, path: Path) -> None:
    projection, features = _projection(result.scenario), []
    if len(result.path):
        figures = ("expected_cost", "cost_variance", "regret_bound", "true_cost")
        properties = {"kind": "route", "name": result.scenario.name, "status": result.status.value}
        properties |= {name: getattr(result, name) for name in figures}
        if result.scenario.format > 1:
            properties["times"] = result.times.tolist()
        features.append(_feature(_line(projection.to_degrees(result.path)), properties))
    for sensor, track in enumerate(result.tracks if result.scenario.sensors.rate else ()):
        if len(track):
            about = {"kind": "track", "sensor": sensor, "times": track[:, 0].tolist()}
            features.append(_feature(_line(projection.to_degrees(track[:, 1:])), about))
    readings = result.readings
    metres = np.array([(each.pop("x"), each.pop("y")) for each in readings]).reshape(-1, 2)
    for place, about in zip(
        projection.to_degrees(metres).round(DECIMALS).tolist(), readings, strict=True
    ):
        features.append(
            _feature({"type": "Point", "coordinates": place}, {"kind": "reading", **about})
        )
    write_text(path, json.dumps({"type": "FeatureCollection", "features": features}) + "\n")


def _projection(scenario: Scenario) -> Projection:
    if not scenario.georeference or not scenario.georeference.projection:
        raise InputError(
            "GeoJSON needs georeference.projection, which cscp fit writes for readings with "
            "latitude and longitude"
        )
    return Projection(scenario.georeference.projection)


def _line(degrees: Floats) -> dict[str, Any]:
    """Cut where it crosses the date line, or maps would draw it around the world."""
    cuts = 1 + np.flatnonzero(np.abs(np.diff(degrees[:, 0])) > 180)
    pieces = [piece.round(DECIMALS).tolist() for piece in np.split(degrees, cuts)]
    lines = [piece if len(piece) > 1 else piece * 2 for piece in pieces]
    if len(lines) > 1:
        return {"type": "MultiLineString", "coordinates": lines}
    return {"type": "LineString", "coordinates": lines[0]}


def _feature(geometry: dict[str, Any], properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": geometry, "properties": properties}
