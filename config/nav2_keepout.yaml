# Makes Nav2's own planner price the estimated threat. Merge this into your Nav2 parameters, and add
# "threat_filter" to the global costmap's `filters`, which is not set here as that would replace yours:
#
#       filters: ["threat_filter"]
#
# Keep it out of the local costmap: controllers slow down with cost, and would linger in the hazard.
# The node keepout_mask publishes both the mask and its filter info; no further server is needed.
global_costmap:
  global_costmap:
    ros__parameters:
      threat_filter:
        plugin: "nav2_costmap_2d::KeepoutFilter"
        enabled: true
        filter_info_topic: "/cscp/keepout_filter_info"
