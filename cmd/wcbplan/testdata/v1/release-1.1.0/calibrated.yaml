# Measured over 200 epochs, with 0 missing, 0 restarts and 0 garbled lines. Brackets hold 95 % intervals.
# Event rate: 15 % [10.08, 21.14]
# Slot     Radio-on time            When quiet              Loss                    Trials
# sync     5.249 ms [5.234, 5.264]  –                       0.0019 [3.8e-4, 0.018]  1600
# event    3.006 ms [2.991, 3.021]  4.15 ms [4.135, 4.166]  0.0063 [0.0011, 0.12]   480
# data     3.83 ms [3.815, 3.845]   –                       0.033 [0.004, 0.12]     60
# ack      5.676 ms [5.661, 5.692]  –                       0.0045 [7.8e-5, 0.12]   224
# control  3.83 ms [3.815, 3.845]   –                       0.033 [5.1e-4, 0.19]    30
# 
# Read from the log: epoch 30s, radio.tx_power_dbm 0, protocol.event_slots 2, protocol.control_slots 2, N, W and payload of 5 slot types.
# 
# Floods that each node missed; for data, its readings that the controller missed. * is beyond chance.
# Node  Hops  sync   event  data  ack   control
# 1     -     -      1/60   -     -     -
# 2     -     1/200  0/30   1/30  0/28  -
# 3     -     0/200  0/30   1/30  0/28  -
# 4     -     1/200  0/60   -     0/28  1/30
# 5     -     0/200  0/60   -     0/28  -
# 6     -     0/200  0/60   -     0/28  -
# 7     -     0/200  1/60   -     1/28  -
# 8     -     0/200  1/60   -     0/28  -
# 9     -     1/200  0/60   -     0/28  -
version: 1
name: Calibrated
epoch: 30s
duration: 24h
event_rate: 0.15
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
      window: 8ms
      payload_bytes: 0
      pdr: 0.998125
      radio_on: 5.249ms
    event:
      n: 2
      window: 4ms
      payload_bytes: 0
      pdr: 0.99375
      radio_on: 3.006ms
      radio_on_quiet: 4.15ms
    data:
      n: 2
      window: 6ms
      payload_bytes: 5
      pdr: 0.966666667
      radio_on: 3.83ms
    ack:
      n: 3
      window: 8ms
      payload_bytes: 2
      pdr: 0.995535714
      radio_on: 5.676ms
    control:
      n: 2
      window: 6ms
      payload_bytes: 2
      pdr: 0.966666667
      radio_on: 3.83ms
network:
  channel: bernoulli
  nodes: 9
  ids: [1, 2, 3, 4, 5, 6, 7, 8, 9]
  hops: 3
  controller: 1
  sensors: [2, 3]
  actuators: [4]
