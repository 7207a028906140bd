# Merge this into your Nav2 parameters, and its costmaps will price the estimated threat.
# The node keepout_mask publishes both the mask and its filter info; no further server is needed.
# Give it the costmap's resolution: the parameter `resolution`, if that is not the map's.
global_costmap:
  global_costmap:
    ros__parameters:
      filters: ["threat_filter"]
      threat_filter:
        plugin: "nav2_costmap_2d::KeepoutFilter"
        enabled: true
        filter_info_topic: "/cscp/keepout_filter_info"

local_costmap:
  local_costmap:
    ros__parameters:
      filters: ["threat_filter"]
      threat_filter:
        plugin: "nav2_costmap_2d::KeepoutFilter"
        enabled: true
        filter_info_topic: "/cscp/keepout_filter_info"
