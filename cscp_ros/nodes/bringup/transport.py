"""Environment variables that suit Fast DDS to a node's traffic. A user's own settings prevail."""

import os
import shutil
from pathlib import Path

from rclpy.utilities import get_rmw_implementation_identifier

from cscp_ros.nodes.bringup.installed import shared_file
from cscp_ros.scenario.keys import Scenario
from cscp_ros.scenario.rules import basis_count

DEFAULT_SEGMENT_BYTES = 512 * 1024
BELIEFS_IN_FLIGHT = 6
OLD_VARIABLE, NEW_VARIABLE = "FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE"
TRANSPORTS, RANGE = "FASTDDS_BUILTIN_TRANSPORTS", "ROS_AUTOMATIC_DISCOVERY_RANGE"
PROFILE = """\
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <transport_descriptors>
    <transport_descriptor>
      <transport_id>beliefs</transport_id>
      <type>SHM</type>
      <segment_size>{size}</segment_size>
    </transport_descriptor>
  </transport_descriptors>
  <participant profile_name="cscp" is_default_profile="true">
    <rtps><userTransports><transport_id>beliefs</transport_id></userTransports></rtps>
  </participant>
</profiles>
"""


def for_beliefs(scenario: Scenario, folder: Path) -> dict[str, str]:
    """More shared memory. A message that overflows it is sent again, which is slow."""
    belief_bytes = 8 * basis_count(scenario.field) ** 2
    is_large = 2 * belief_bytes >= DEFAULT_SEGMENT_BYTES
    if not (is_large and _is_ours_to_set() and Path("/dev/shm").is_dir()):
        return {}
    # Four nodes take this much each, and containers often have only 64 MB.
    affordable = shutil.disk_usage("/dev/shm").free // 12
    size = min(BELIEFS_IN_FLIGHT * belief_bytes, affordable, 2**27)
    if size <= DEFAULT_SEGMENT_BYTES:
        return {}
    (profile := folder / "fastdds.xml").write_text(PROFILE.format(size=size))
    return _using(profile)


def for_setpoints() -> dict[str, str]:
    """UDP alone. Over shared memory, a new peer can hold up all sending for a third of a second."""
    if not _is_ours_to_set():
        return {}
    # The range LOCALHOST always adds shared memory, so a profile stands in for it.
    has_other_rules = os.getenv("ROS_STATIC_PEERS") or os.getenv("ROS_LOCALHOST_ONLY") == "1"
    if os.getenv(RANGE) == "LOCALHOST" and not has_other_rules:
        return {RANGE: "SYSTEM_DEFAULT", **_using(shared_file("udp_localhost.xml"))}
    return {TRANSPORTS: "UDPv4"}


def _is_ours_to_set() -> bool:
    is_configured = {OLD_VARIABLE, NEW_VARIABLE, TRANSPORTS} & set(os.environ)
    return not is_configured and get_rmw_implementation_identifier().startswith("rmw_fastrtps")


def _using(profile: Path) -> dict[str, str]:
    """Fast DDS 3 has renamed the variable. Where the release is unknown, both are set."""
    if not (distro := os.getenv("ROS_DISTRO")):
        return dict.fromkeys((OLD_VARIABLE, NEW_VARIABLE), str(profile))
    return {OLD_VARIABLE if distro in ("humble", "iron", "jazzy") else NEW_VARIABLE: str(profile)}
