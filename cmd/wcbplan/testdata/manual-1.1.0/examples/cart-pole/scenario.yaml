# A 1 kg cart with a 0.1 kg mass on a 1 m pole. One node reads the cart's position and the
# pole's angle, an observer supplies the speeds, and the controller predicts over the latency.
#   wcbplan margins examples/cart-pole/scenario.yaml
#   wcbplan certify examples/cart-pole/scenario.yaml --with-latency
version: 1
name: Cart-pole
epoch: 125ms
duration: 60s
protocol: {recovery_pairs: 2}
network:
  generator: {kind: line, nodes: 3, spacing_m: 6}
  controller: 1
  sensors: [3]
  actuators: [3]
plant:
  time_unit: 1s
  a: [0 0 1 0; 0 0 0 1; 0 -0.981 0 0; 0 10.79 0 0]
  b: [0; 0; 1; -1]
  c: [1 0 0 0; 0 1 0 0]
  x0: [0, 0.03, 0, 0]
  noise_std: [0.0005, 0.0002]
  outputs: [1 0 0 0; 0 1 0 0]
  input_limits: [[-10, 10]]
  lqr: {q: [30, 30, 0, 0], r: [1]}
  observer: {q: [1, 1, 100, 100], r: [1, 1]}
  predict: true
  triggers:
    - {readings: [1, 2], sigma: 0.005, theta: 1e-6}
  output_names: [Position, Angle]
  output_units: [m, rad]
  input_names: [Force]
  input_units: [N]
