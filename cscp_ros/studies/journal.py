"""The outcomes so far, a line of JSON each, so that an interrupted study resumes."""

import json
from dataclasses import asdict
from pathlib import Path

from cscp_ros.core.errors import InputError
from cscp_ros.formats.files import write_text
from cscp_ros.studies.measures import Outcome

FILE_NAME = "journal.jsonl"


class Journal:
    """``outcomes`` are by their trials' keys, so a changed scenario finds none of the old."""

    def __init__(self, folder: Path, study: str) -> None:
        self._path = folder / FILE_NAME
        self.outcomes: dict[str, Outcome] = {}
        if not self._path.exists():
            write_text(self._path, json.dumps({"study": study}))
        header, *lines = self._path.read_bytes().splitlines() or [b""]
        try:
            owner = json.loads(header)["study"]
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{self._path}: not a study's journal; move it away") from None
        if owner != study:
            raise InputError(f"{folder} holds the study {owner!r}; choose another --output")
        for line in lines:
            try:
                entry = json.loads(line)
                self.outcomes[entry["key"]] = Outcome(**entry["outcome"])
            except (ValueError, KeyError, TypeError):
                continue  # Cut off by a kill; that mission is run again.

    def is_done(self, key: str) -> bool:
        """A failure is tried again, as it may have been the machine's fault."""
        return key in self.outcomes and not self.outcomes[key].failed

    def add(self, key: str, outcome: Outcome) -> None:
        self.outcomes[key] = outcome
        with self._path.open("a", encoding="utf-8") as file:
            # The line break comes first, so that a cut-off line never swallows the next.
            file.write("\n" + json.dumps({"key": key, "outcome": asdict(outcome)}))
