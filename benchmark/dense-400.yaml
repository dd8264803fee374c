# A site on which nearly every node hears every other.
version: 1
name: 400 dense nodes
epoch: 60s
event_rate: 0.1
network:
  generator: {kind: random, nodes: 400, spacing_m: 5}
  controller: 1
  sensors: [2, 3, 4]
  actuators: [5]
