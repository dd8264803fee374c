# An unstable plant with a sub-second epoch: a tall inverted pendulum, which falls
# with a time constant of one second.
#   wcbplan simulate examples/fast-plant/scenario.yaml
#   wcbplan certify examples/fast-plant/scenario.yaml
version: 1
name: Pendulum
epoch: 100ms
duration: 5min
protocol: {recovery_pairs: 1}
network:
  generator: {kind: line, nodes: 4, spacing_m: 12}
  controller: 1
  sensors: [4]
  actuators: [3]
plant:
  time_unit: 1s
  a: [[0, 1], [1, 0]]         # angle and angular speed
  b: [[0], [1]]
  x0: [0.1, 0]
  e: [[0], [1]]
  disturbances:               # a gust
    - {at: 100s, value: [0.05]}
    - {at: 130s, value: [0]}
  noise_std: [0.0005, 0.0005]
  outputs: [[1, 0]]
  lqr: {q: [10, 1], r: [1]}
  triggers:
    - {states: [1, 2], sigma: 0.1, theta: 1e-5}
