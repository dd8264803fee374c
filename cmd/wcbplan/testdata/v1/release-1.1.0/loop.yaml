version: 1
name: Stored loop
epoch: 1s
epochs: 100
network: {generator: {kind: line, nodes: 3, spacing_m: 5}, controller: 1, sensors: [2], actuators: [3]}
plant:
  time_unit: 1s
  a: [-0.1]
  b: [0.1]
  x0: [1]
  input_limits: [-2 2]
  pid: [{reading: 1, input: 1, kp: 1, ti: 10s}]
  sigma: 0.1
