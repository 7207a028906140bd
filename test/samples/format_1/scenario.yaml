# Format 1. result.json and bag/ beside it hold one mission of this scenario.
format: 1
name: room
seed: 4
time_step: 2
workspace: {map: room.yaml}
actor: {start: [-0.5, 0.5], goal: [4.5, 3.5], speed: 1, radius: 0.1}
field:
  offset: 1
  basis: {points: [4, 3], width: 1}
  dynamics: {diffusivity: 1e-3, wind: [0.01, 0], process_noise: 1e-4}
  prior: {mean: 3, variance: 2}
sensors: {count: 2, noise_variance: 0.1}
placement: {criterion: regret, travel_weight: 0.01}
stop: {regret: 0.05, max_rounds: 20}
