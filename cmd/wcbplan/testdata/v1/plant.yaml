version: 1
name: Stored plant
epoch: 1s
duration: 5min
network:
  generator: {kind: random, nodes: 4, width_m: 20, height_m: 10, seed: 3}
  path_loss: {at_1m_db: 55, exponent: 2.5, shadowing_db: 2, seed: 2}
  walls: [{from: [5, 0], to: [5, 10], loss_db: 3}]
  obstacles: [{from: [10, 0], to: [12, 10], db_per_m: 1}]
  controller: 1
  sensors: [2]
  actuators: [3]
plant:
  time_unit: 20s
  a: [[0, 1], [-2, 3]]
  b: [[0], [1]]
  x0: [1, 0]
  input_delays: [100ms]
  e: [[0], [1]]
  disturbances: [{at: 100s, value: [0.1]}]
  noise_std: [0.001, 0.001]
  noise_period: 2s
  outputs: [[1, 0]]
  gain: [[1, -4]]
  triggers:
    - {states: [1, 2], m: [[1, 0], [0, 1]], n: [[0.04, 0], [0, 0.04]], theta: 0}
  reading_scales: [4096, 4096]
  command_scales: [1024]
requirements: {max_iae: 1}
