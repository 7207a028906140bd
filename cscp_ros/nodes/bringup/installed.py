"""Where colcon has put this package's files."""

from pathlib import Path

from ament_index_python import get_package_prefix, get_package_share_directory


def shared_file(name: str) -> Path:
    return Path(get_package_share_directory("cscp_ros"), "config", name)


def node_executable(name: str) -> Path:
    return Path(get_package_prefix("cscp_ros"), "lib", "cscp_ros", name)
