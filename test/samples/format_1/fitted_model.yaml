# Written by cscp fit, from made-up readings.
# 352 readings from 30 stations, 2024-07-14T06:00:00Z to 2024-07-14T07:50:00Z
#   area      4,270 × 3,230 m, under 13 × 11 bases
#   field     mean 52.5; departures from it fade in 30,600 s
#   noise     2.07, with all that is too local to model
#   error     RMSE 15.69 on held-out stations
#   baseline  RMSE 36.59 by inverse distance: 0.43×
#   interval  90% of held-out readings lie in the 90% interval
format: 1
time_step: 600.0
workspace:
  x: [-2250.0, 2250.0]
  y: [-1800.0, 1500.0]
  spacing: 150.0
actor:
  start: [-1856.9, -1549.8]
  goal: [2158.9, 1409.3]
  speed: 12.0
field:
  offset: 52.5
  floor: 2.6
  basis:
    points: [13, 11]
    x: [-4234.3, 4280.8]
    y: [-3699.0, 3396.9]
    width: 496.7
  correlation:
  - {share: 0.0008080351, length: 1064.0}
  - {share: 0.0002751947, length: 2129.0}
  - {share: 0.0003024061, length: 4258.0}
  - {share: 0.0004544007, length: 8515.0}
  - {share: 0.0005745816, length: 17030.0}
  - {share: 0.0006399958, length: 354800.0}
  dynamics:
    decay: 3.268e-05
    process_noise: 0.04162
    mean: &id001 [-0.33, -0.34, -0.35, -0.36, -0.38, -0.38, -0.38, -0.38, -0.38, -0.38, -0.37, -0.36,
      -0.35, -0.34, -0.35, -0.39, -0.61, -1.15, -0.99, -0.74, -0.95, -0.73, -0.67, -0.46, -0.38, -0.36,
      -0.34, -0.38, -0.99, -4.68, -10.52, -6.86, -4.2, -8.53, -7.41, -6.56, -2.13, -0.46, -0.37, -0.35,
      -0.46, -3.04, -13.7, -18.13, -10.17, 2.79, -6.49, -17.76, -21.56, -6.28, -0.64, -0.38, -0.36,
      -0.66, -6.66, -17.48, 1.34, -14.91, 6.86, 36.42, 14.45, -14.44, -4.88, -0.56, -0.38, -0.36,
      -0.7, -7.36, -12.62, 34.74, 33.9, -26.67, -9.49, 6.77, -16.92, -3.79, -0.49, -0.38, -0.35, -0.57,
      -5.06, -16.68, 0.27, 91.91, 42.44, -24.27, -9.36, -7.75, -3.26, -0.54, -0.38, -0.35, -0.45,
      -2.8, -14.62, -27.93, 17.91, 31.1, 3.48, -18.92, -15.38, -8.95, -0.88, -0.38, -0.34, -0.37,
      -0.77, -3.28, -10.02, -25.18, -16.47, -1.24, -15.6, -15.29, -5.89, -0.67, -0.37, -0.33, -0.34,
      -0.37, -0.5, -0.93, -2.83, -2.5, -0.71, -1.54, -1.58, -0.8, -0.4, -0.36, -0.32, -0.33, -0.34,
      -0.35, -0.36, -0.39, -0.4, -0.38, -0.39, -0.39, -0.38, -0.36, -0.35]
  prior:
    variance: 636.8
    mean: *id001
sensors: {count: 4, noise_variance: 4.299, gate: 8}
stop: {cost_variance: 3500000000.0, max_rounds: 11}
estimate:
  levels: [43.35049]
  spreads: [0.938]
georeference: {projection: +proj=aeqd +lat_0=44.214 +lon_0=-0.724 +datum=WGS84 +units=m, time_origin: '2024-07-14T06:00:00Z'}
simulation:
  log: {file: fitted_model_log.csv}
