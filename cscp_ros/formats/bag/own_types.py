"""Users' own message types, from their .msg files, for bags that hold no definitions."""

import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from rosbags.typesys import Stores, TypesysError, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from cscp_ros.core.errors import InputError
from cscp_ros.formats.bag.definitions import deserialised
from cscp_ros.formats.files import MEGABYTE, read_text


class OwnTypes:
    """Looks in ``definitions``, then in the sourced workspaces, then in and beside the ``bag``.

    ``guessed`` has the file of each type that was found outside ``definitions``.
    """

    def __init__(self, bag: Path, definitions: str | None) -> None:
        self.guessed: dict[str, Path] = {}
        self._bag, self._given = bag, Path(definitions) if definitions else None
        self._store_of = cache(self._new_store)
        if self._given and not self._given.exists():
            raise InputError(f"--definitions {self._given}: no such file or folder")

    def read(self, data: bytes, type_name: str) -> Any:
        store = self._store_of(type_name)
        try:
            return deserialised(data, type_name, store, whole=True)
        except ValueError:
            raise InputError(
                f"{self._bag}: its messages of {type_name} do not fit {self._file(type_name)}; "
                "give the definition that they were recorded with, by --definitions"
            ) from None

    def _new_store(self, type_name: str) -> Typestore:
        store, wanted = get_typestore(Stores.ROS2_HUMBLE), type_name
        while True:
            file = self._file(wanted)
            try:
                store.register(get_types_from_msg(read_text(file, MEGABYTE), wanted))
                store.get_msgdef(type_name)
            except KeyError as error:  # A field has a type of the user's too.
                if error.args[0] in store.types:
                    raise InputError(f"{file}: not a message definition") from None
                wanted = error.args[0]
            except (TypesysError, RecursionError):
                raise InputError(f"{file}: not a message definition") from None
            else:
                return store

    def _file(self, type_name: str) -> Path:
        package, name = type_name.partition("/")[0], f"{type_name.rpartition('/')[2]}.msg"
        if self._given:
            folder = self._given if self._given.is_dir() else self._given.parent
            found = folder.rglob(name) if self._given.is_dir() else folder.glob(name)
            if files := sorted(found, key=lambda file: (package not in file.parts, file)):
                return files[0]
        for folder in self._usual_folders(package):
            if (folder / name).is_file():
                return self.guessed.setdefault(type_name, folder / name)
        raise InputError(
            f"{self._bag}: it does not define {type_name}; give {name}, or a folder that holds "
            "it, with --definitions"
        )

    def _usual_folders(self, package: str) -> Iterator[Path]:
        for prefix in filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)):
            yield Path(prefix, "share", package, "msg")
        own = self._bag.resolve() if self._bag.is_dir() else self._bag.resolve().parent
        for folder in (own, own.parent):
            yield from (folder, folder / "msg", folder / package / "msg")
