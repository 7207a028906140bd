# Smoke drifts through a warehouse of 24 × 14 m. A robot must cross it between the racks.
format: 1
time_step: 4
workspace: {map: maps/warehouse.yaml, spacing: 0.25}
actor: {start: [1.5, 1.5], goal: [22.5, 12.5], speed: 1, radius: 0.3}
field:
  offset: 1
  basis: {points: [11, 7], width: 1.5}
  dynamics: {diffusivity: 1e-3, wind: [0.004, 0.001], process_noise: 2e-5}
  prior: {mean: 2.5, variance: 2.25}
sensors: {count: 3, noise_variance: 0.1}
stop: {cost_variance: 6, max_rounds: 100}
