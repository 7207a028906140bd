"""Files that are no tables, as rows of text under a header: GeoJSON, JSON and Safecast logs."""

import json
import re
from typing import Any

from cscp_ros.core.errors import InputError
from cscp_ros.formats.files import MEGABYTE

MOST_JSON = 64 * MEGABYTE
MOST_FIELDS = 200
SAFECAST = re.compile(r"(?<![^\r\n])\$B[A-Z]{1,2}RDD,")
SAFECAST_HEADER = ["device", "time", "cpm", "cp5s", "total", "lat", "N/S", "lon", "E/W", "altitude"]

Rows = dict[int, list[str]]
"""By line or record number; the header is row 0."""


def is_json(text: str) -> bool:
    return bool(re.match(r'\s*(\{\s*["}]|\[\s*[{\]])', text[:1000]))


def json_rows(text: str) -> Rows:
    """Point features, or plain objects, in one document or one on each line."""
    if len(text) > MOST_JSON:
        raise InputError(f"JSON may have {MOST_JSON // MEGABYTE} MB at most; save it as CSV")
    try:
        try:
            document = json.loads(text)
        except ValueError:
            document = [json.loads(line) for line in text.splitlines() if line.strip()]
        records = [_fields(each, _axes(document)) for each in _records(document)]
    except InputError:
        raise
    except (ValueError, TypeError, AttributeError, RecursionError):
        raise InputError("neither valid GeoJSON nor a JSON list of records") from None
    names = list({name: None for record in records for name in record})
    if len(names) > MOST_FIELDS:
        raise InputError(f"its records have more than the limit of {MOST_FIELDS} fields")
    rows = [[record.get(name, "") for name in names] for record in records]
    return dict(enumerate([names, *rows]))


def safecast_rows(text: str) -> Rows:
    """A bGeigie's sentences. What it marks as void, or did not finish writing, is left blank."""
    rows = {0: SAFECAST_HEADER}
    for number, line in enumerate(text.splitlines(), 1):
        if SAFECAST.match(line):
            fields = line.split(",")
            fields += [""] * (13 - len(fields))
            counts = fields[3:6] if fields[6] == "A" else [""] * 3
            place = fields[7:12] if fields[12] == "A" else [""] * 5
            rows[number] = [*fields[1:3], *counts, *place]
    return rows


def _records(document: Any) -> list[Any]:
    if isinstance(document, list):
        return document
    if document.get("type") == "Feature":
        return [document]
    if "features" in document:
        return list(document["features"])
    (records,) = (each for each in document.values() if isinstance(each, list))
    return records


def _axes(document: Any) -> tuple[str, str]:
    """GeoJSON is in degrees, unless it names a system in the way that GIS programs still do."""
    system = json.dumps(document.get("crs") or "CRS84") if isinstance(document, dict) else "CRS84"
    return ("lon", "lat") if re.search(r"CRS84|EPSG:+4\d{3}\b", system) else ("x", "y")


def _fields(record: dict[str, Any], axes: tuple[str, str]) -> dict[str, str]:
    if "geometry" not in record:
        return _flattened(record)
    geometry = record.get("geometry") or {"type": "Point", "coordinates": []}
    if geometry.get("type") != "Point":
        raise InputError(f"it has a {geometry.get('type')!s:.30}, and readings must be Points")
    place = _flattened(dict(zip(axes, geometry.get("coordinates") or (), strict=False)))
    fields = _flattened(record.get("properties") or {})
    copies = r"lat(itude)?|lon(g|gitude)?|lng|x|y"
    return place | {k: v for k, v in fields.items() if not re.fullmatch(copies, k.lower())}


def _flattened(record: dict[str, Any], prefix: str = "") -> dict[str, str]:
    fields: dict[str, str] = {}
    for name, value in record.items():
        if isinstance(value, dict):
            fields |= _flattened(value, f"{prefix}{name}.")
        else:
            fields[prefix + name] = "" if value is None else str(value)
    return fields
