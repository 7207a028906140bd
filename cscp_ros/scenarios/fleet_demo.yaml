# Three drones survey a plume that drifts through the warehouse; then a ground robot crosses it.
# Run it with: cscp run fleet_demo --ros --simulate-vehicles
# They stop to read. In fleet_survey they read in flight, among keep-out areas given in degrees.
format: 1
seed: 2
time_step: 3
workspace: {map: maps/warehouse.yaml, spacing: 0.25}
actor:
  start: [1.5, 1.5]
  goal: [22.5, 12.5]
  speed: 2
  radius: 0.3
  origin: [1.5, 1.5]
  pose: robot/odom
  path: robot/path
  tolerance: 0.25
  autodrive: true
field:
  offset: 1
  basis: {points: [9, 5], width: 1.9}
  dynamics: {diffusivity: 1e-3, wind: [0.02, 0.005], process_noise: 1e-4}
  prior: {mean: 2.5, variance: 2.25}
sensors:
  noise_variance: 0.05
  speed: 5
  separation: 2
  fence: [[-1, -1], [25, -1], [25, 15], [-1, 15]]
  margin: 0.8
  endurance: 600
  over_obstacles: true
  timeout: 30
  vehicles:
    - name: uav1
      pose: uav1/mavros/local_position/pose
      setpoint: uav1/mavros/setpoint_position/local
      reading: uav1/gas
      origin: [3, 1]
      altitude: 4
    - name: uav2
      pose: uav2/mavros/local_position/pose
      setpoint: uav2/mavros/setpoint_position/local
      reading: uav2/gas
      origin: [5, 1]
      altitude: 5
    - name: uav3
      pose: uav3/mavros/local_position/pose
      setpoint: uav3/mavros/setpoint_position/local
      reading: uav3/gas
      reading_scale: 20  # Its driver reports volts.
      reading_offset: -2
      origin: [7, 1]
      altitude: 6
placement: {travel_weight: 0.002}
stop: {cost_variance: 6, max_rounds: 60}
