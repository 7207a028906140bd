# Format 2. result.json and bag/ beside it hold one mission of this scenario.
format: 2
name: room
seed: 4
time_step: 8
workspace: {map: room.yaml}
actor: {start: [-0.5, 0.5], goal: [4.5, 3.5], speed: 0.5, radius: 0.1}
field: {floor: 1}
sensors: {count: 2, speed: 1, rate: 1.5, noise_fraction: 0.1, over_obstacles: true}
stop: {regret: 0.05, max_time: 16, regret_draws: 64}
simulation: {plume: {sources: 1}}
