"""Message types: those that a bag brings along, or else the standard ones and ours."""

import struct
from functools import cache
from pathlib import Path
from typing import Any

from rosbags.typesys import Stores, TypesysError, get_types_from_idl, get_types_from_msg
from rosbags.typesys import get_typestore as new_typestore
from rosbags.typesys.store import Typestore

IDL_HEADING = "=" * 80 + "\nIDL: "


@cache
def known_types() -> Typestore:
    installed, in_a_clone = (
        Path(__file__).parents[1] / "definitions",
        Path(__file__).parents[3] / "msg",
    )
    types = {}
    for file in (installed if installed.is_dir() else in_a_clone).glob("*.msg"):
        types.update(get_types_from_msg(file.read_text(), f"cscp_ros/msg/{file.stem}"))
    store = new_typestore(Stores.ROS2_JAZZY)
    store.register(types)
    return store


@cache
def types_of(type_name: str, definition: str) -> Typestore:
    """A store that can read a channel, if any can."""
    if not definition.strip():
        return known_types()
    store, types = new_typestore(Stores.EMPTY), {}
    try:
        if definition.startswith(IDL_HEADING):
            for part in definition.split(IDL_HEADING)[1:]:
                types.update(get_types_from_idl(part.partition("\n")[2]))
        else:
            types = get_types_from_msg(definition, type_name)
        store.register(types)
        store.get_msgdef(type_name)
    except (TypesysError, KeyError):
        return known_types()
    return store


def deserialised(data: bytes, type_name: str, types: Typestore, whole: bool = False) -> Any:
    """Unlike ``deserialize_cdr``, this allows the spare bytes that rclpy leaves at the end.

    With ``whole`` they must be padding or zeros, as a check on a definition from elsewhere.
    """
    definition, body = types.get_msgdef(type_name), data[4:]
    readers = {b"\0\0": definition.deserialize_cdr_be, b"\0\1": definition.deserialize_cdr_le}
    try:
        message, used = readers[data[:2]](body, 0, definition.cls, types)
    except (KeyError, struct.error) as error:
        raise ValueError("not plain CDR") from error
    if used > len(body):
        raise ValueError("the message is cut off")
    if whole and len(body) - used > 3 and any(body[used:]):
        raise ValueError("the message is longer than its type")
    return message
