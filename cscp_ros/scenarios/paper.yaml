# The illustrative example of Poudel and Cowlagi: 49 grid points, 25 bases, 2 sensors.
# docs/method.md says where the values that the paper omits come from.
format: 1
time_step: 0.1
workspace: {x: [-1, 1], y: [-1, 1], points: [7, 7]}
actor: {start: [-1, -1], goal: [1, 1]}
field:
  offset: 1
  basis: {points: [5, 5], width: 0.1263977}
  dynamics: {diffusivity: 1e-3, process_noise: 0.01}
  prior: {mean: 0, variance: 100}
sensors: {count: 2, noise_variance: 0.1}
placement: {criterion: crmi, search: greedy}
stop: {cost_variance: 0.1, max_rounds: 200}
simulation:
  initial_state: [1, 5, 3, 5, 4, 4, 2, 4, 2, 3, 6, 5, 3, 5, 4, 2, 5, 4, 3, 5, 4, 3, 4, 5, 1]
