# Gas leaks across a yard. Three drones, told nothing about it, find a robot a way through.
format: 2
workspace: {x: [0, 320], y: [0, 320]}
actor: {start: [20, 40], goal: [300, 250], speed: 2}
field: {floor: 1}
sensors: {count: 3, speed: 8, rate: 1, noise_fraction: 0.1}
stop: {regret: 0.05, max_time: 600}
simulation: {plume: {sources: 2}}
