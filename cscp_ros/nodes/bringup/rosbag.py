"""How to ask `ros2 bag` for our topics. The flags are those that Humble and later all have."""

from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

import yaml

from cscp_ros.nodes import topics
from cscp_ros.nodes.bringup.installed import shared_file


def has_ros2_bag() -> bool:
    return find_spec("ros2bag") is not None


def record_command(bag: Path, namespace: str, scratch: Path, more: Sequence[str] = ()) -> list[str]:
    """``more`` are further topics, relative or absolute, recorded as they are offered."""
    prefix = namespace.rstrip("/") + "/"
    # Its own queues hold 10 messages, and a simulated round takes milliseconds.
    profiles = {
        prefix + topic.name: {
            "history": "keep_last",
            "depth": topics.HISTORY,
            "reliability": "reliable",
            "durability": "transient_local" if topic.latched else "volatile",
        }
        for topic in topics.RECORDED
    }
    (qos := scratch / "qos.yaml").write_text(yaml.safe_dump(profiles))
    names = [*profiles, "/tf_static", *(n if n.startswith("/") else prefix + n for n in more)]
    options = {
        "--output": bag,
        "--regex": f"^({'|'.join(names)})$",
        "--qos-profile-overrides-path": qos,
        "--storage": "mcap",
        "--storage-config-file": shared_file("mcap.yaml"),
        "--max-cache-size": 0,  # A kill would lose the cache.
    }
    return ["ros2", "bag", "record", *(str(part) for pair in options.items() for part in pair)]
