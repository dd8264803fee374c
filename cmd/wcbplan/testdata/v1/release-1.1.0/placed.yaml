# Add 2 relays; no fewer of the 3 candidates will do. Then WCB-P meets the requirements. Simulation confirms it. By the formulas it has a link margin of 1.75 dB, and max_failure goes first.
version: 1
name: Stored yard
epoch: 5s
epochs: 100
event_rate: 0.2
radio:
  chip: nrf52840
  phy: ble-1m
  tx_power_dbm: 4
  clock_error_ppm: 2
battery:
  capacity_mah: 2500
  self_discharge_per_year: 0.02
  mains: [C]
  nodes: {S: {capacity_mah: 1000}}
  sensor_mc: 0.2
protocol:
  variant: periodic
  event_slots: 2
  recovery_pairs: 3
  control_slots: 2
  recovery: competing
  hopping: [39]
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
  positions:
    - {id: C, x: 0, y: 0}
    - {id: A, x: 5, y: 0}
    - {id: S, x: 60, y: 0}
  place:
    - {id: R1, x: 30, y: 0}
    - {id: R2, x: 45, y: 0}
  path_loss:
    at_1m_db: 50
    exponent: 3
  extra_loss_db: 1
  controller: C
  sensors: [S]
  actuators: [A]
requirements:
  max_failure: 0.01
