# How many sensors does the paper's example need, and how should they be placed?
#   ./run cscp study examples/sensor_study.yaml --output sensor_study
format: 1
name: Sensors and placement
scenario: paper
set:
  stop.max_rounds: 150
sweep:
  placement.criterion: [crmi, smi]
  sensors.count: [1, 2, 4]
seeds: 20
