"""Gives Fast DDS room for large beliefs.

Its shared memory holds 512 kB. A larger message overflows it, and gets through only by being
sent again, which takes several times as long.
"""

import os
import shutil
from pathlib import Path

from cscp_ros.formats.scenario.keys import Scenario
from cscp_ros.formats.scenario.rules import basis_count

DEFAULT_SEGMENT_BYTES = 512 * 1024
BELIEFS_IN_FLIGHT = 6
OLD_VARIABLE, NEW_VARIABLE = "FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE"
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


def transport_settings(scenario: Scenario, folder: Path) -> dict[str, str]:
    """Environment variables for the nodes that carry beliefs. A user's own settings prevail."""
    belief_bytes = 8 * basis_count(scenario.field) ** 2
    is_configured = {OLD_VARIABLE, NEW_VARIABLE, "FASTDDS_BUILTIN_TRANSPORTS"} & set(os.environ)
    if is_configured or 2 * belief_bytes < DEFAULT_SEGMENT_BYTES or not Path("/dev/shm").is_dir():
        return {}
    # Four nodes take this much each, and containers often have only 64 MB.
    affordable = shutil.disk_usage("/dev/shm").free // 12
    size = min(BELIEFS_IN_FLIGHT * belief_bytes, affordable, 2**27)
    if size <= DEFAULT_SEGMENT_BYTES:
        return {}
    (profile := folder / "fastdds.xml").write_text(PROFILE.format(size=size))
    is_old = os.environ.get("ROS_DISTRO") in ("humble", "iron", "jazzy")
    return {OLD_VARIABLE if is_old else NEW_VARIABLE: str(profile)}
