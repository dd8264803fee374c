# These triggers take 0 samples in 100 epochs, at an IAE sum of 0.1 against 0.07604 under periodic control. With θ = 0 they are certified at a decay rate of 0.01 per 1s, for no delay.
version: 1
name: Stored loop
epoch: 1s
epochs: 100
radio:
  chip: cc2538
  tx_power_dbm: 0
battery:
  capacity_mah: 2500
  self_discharge_per_year: 0.02
protocol:
  event_slots: 2
  recovery_pairs: 3
  control_slots: 2
  recovery: competing
  hopping: [26]
  hopping_order: firmware
  detect_corrupted: true
  false_detection: 0
  slots:
    sync:
      n: 3
      window: auto
    event:
      n: 2
      window: auto
    data:
      n: 2
      window: auto
    ack:
      n: 3
      window: auto
    control:
      n: 2
      window: auto
network:
  channel: physical
  generator:
    kind: line
    nodes: 3
    spacing_m: 5
  controller: 1
  sensors: [2]
  actuators: [3]
plant:
  time_unit: 1s
  a: [-0.1]
  b: [0.1]
  x0: [1]
  pid:
    - {reading: 1, input: 1, kp: 1, ti: 10s}
  triggers:
    - {states: [1], m: [[33.119812]], n: [[32.3725551]], theta: 41.32}
