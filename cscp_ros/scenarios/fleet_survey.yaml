# Three drones read in flight as they survey a leak in a yard; then a ground robot crosses it.
# Run it with: cscp run fleet_survey --ros --simulate-vehicles
format: 2
seed: 1
# The fence, two keep-out areas, the start and the goal, as QGroundControl saves them.
workspace: {geofence: maps/yard.plan}
actor:
  speed: 4
  pose: robot/odom
  path: robot/path
  autodrive: true
field: {floor: 1}
sensors:
  rate: 2
  noise_fraction: 0.1
  speed: 8
  separation: 3
  endurance: 300
  # With no origin given, each drone's frame is placed by its global position.
  vehicles:
    - name: uav1
      pose: uav1/mavros/local_position/pose
      setpoint: uav1/mavros/setpoint_position/local
      reading: uav1/gas
      altitude: 4
    - name: uav2
      pose: uav2/mavros/local_position/pose
      setpoint: uav2/mavros/setpoint_position/local
      reading: uav2/gas
      altitude: 5
    - name: uav3
      pose: uav3/mavros/local_position/pose
      setpoint: uav3/mavros/setpoint_position/local
      reading: uav3/gas
      altitude: 6
      reading_scale: 0.001  # This one reports ppb, and the others ppm.
stop: {regret: 0.1, max_time: 240}
# Nearly calm: in so small a yard, a plume that drifts faster is often never certified.
simulation: {plume: {wind: [0, -0.02]}}
