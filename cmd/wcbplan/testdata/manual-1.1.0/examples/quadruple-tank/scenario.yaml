# The quadruple tank at its minimum-phase point, under two PI loops. Only the two lower
# levels are measured. Figures: K. H. Johansson, IEEE Trans. Control Systems Technology 8(3), 2000.
#   wcbplan report examples/quadruple-tank/scenario.yaml -o tank.html
#   wcbplan margins examples/quadruple-tank/scenario.yaml
version: 1
name: Quadruple tank
epoch: 2s
duration: 20min
network:
  generator: {kind: grid, nodes: 6, spacing_m: 15}
  controller: 1
  sensors: [5, 6]
  actuators: [3, 4]
plant:
  time_unit: 1s
  a:                          # the four levels in cm, from the operating point
    - [-0.01613, 0, 0.04348, 0]
    - [0, -0.01111, 0, 0.03333]
    - [0, 0, -0.04348, 0]
    - [0, 0, 0, -0.03333]
  b: [[0.08325, 0], [0, 0.06281], [0, 0.04786], [0.03122, 0]]
  c: [[0.5, 0, 0, 0], [0, 0.5, 0, 0]]
  noise_std: [0.003, 0.003]
  setpoints:
    - {at: 60s, value: [1, 0]}
    - {at: 10min, value: [-0.5, 0.5]}
  input_limits: [[-3, 7], [-3, 7]]
  pid:
    - {reading: 1, input: 1, kp: 3, ti: 30s}
    - {reading: 2, input: 2, kp: 2.7, ti: 40s}
  triggers:
    - {readings: [1], sigma: 0.1, theta: 4e-4}
    - {readings: [2], sigma: 0.1, theta: 4e-4}
  output_names: [Left level, Right level]
  output_units: [V, V]
  input_names: [Left pump, Right pump]
  input_units: [V, V]
