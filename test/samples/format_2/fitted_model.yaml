# Written by cscp fit, from the made-up readings in ../format_1/fitted_model_log.csv.
# 352 readings from 30 stations, 2024-07-14T06:00:00Z to 2024-07-14T07:50:00Z
#   area      4,270 × 3,230 m
#   field     mean 52.5, on a log scale; alike over 2,610 m and 7,360 s
#   error     RMSE 13.16 on held-out stations
#   baseline  RMSE 36.59 by inverse distance: 0.36×
#   interval  90% of held-out readings lie in the 90% interval
format: 2
workspace:
  x: [-2250.0, 2250.0]
  y: [-1800.0, 1500.0]
actor:
  start: [-1856.9, -1549.8]
  goal: [2158.9, 1409.3]
  speed: 2.5
field: {scale: log, floor: 14.0}
sensors: {count: 3, speed: 10.0, rate: 0.089, noise_fraction: 0.02}
stop: {regret: 0.05, max_time: 6800.0}
estimate:
  levels: [38.50494]
  spreads: [1.91]
  kriging:
    share: 1.0
    scale: log
    unit: 12.955
    top: 397.0
    level: 1.12721
    variance: 0.831577
    nugget: 0.0001078971
    length: 2613.666
    roughness: 0.01111118
    stretch: [0.01258901, 0.2666567]
    memory: 7361.528
    wind: [0.04819358, -0.05499911]
    persistence: 0.4940833
    pace: 2.599449
georeference: {projection: +proj=aeqd +lat_0=44.214 +lon_0=-0.724 +datum=WGS84 +units=m, time_origin: '2024-07-14T06:00:00Z'}
simulation:
  raster: {file: fitted_model.map.nc}
