# A loop at 50 Hz over four nodes, on the nRF52840's fastest PHY. The gaps are a choice for
# firmware of your own; the authors' has 2 ms and 20 ms, and runs on the CC2538.
#   wcbplan report examples/fast-ble/scenario.yaml -o ble.html
#   wcbplan sweep examples/fast-ble/scenario.yaml --vary radio.phy=ble-2m,ble-1m --vary radio.tx_power_dbm=0,4,8
version: 1
name: Motor axis
epoch: 20ms
duration: 1min
radio: {chip: nrf52840, phy: ble-2m, tx_power_dbm: 8}
battery:
  mains: [1, 3]               # the controller and the drive
  sensor_mc: 0.002
protocol:
  slot_gap: 0.3ms
  sync_gap: 0.5ms
  recovery_pairs: 1
  hopping: [0, 13, 26, 39]
network:
  generator: {kind: line, nodes: 4, spacing_m: 5}
  controller: 1
  sensors: [4]
  actuators: [3]
plant:
  time_unit: 1s
  a: [0 1; 0 -5]              # angle and speed
  b: [0; 50]
  c: [1 0]
  noise_std: [0.0005]
  setpoints: [{at: 1s, value: [1]}, {at: 20s, value: [0]}, {at: 40s, value: [0.5]}]
  input_limits: [[-1, 1]]
  pid: [{reading: 1, input: 1, kp: 0.6, td: 100ms}]
  triggers: [{readings: [1], sigma: 0.05, theta: 1e-5}]
  output_names: [Angle]
  output_units: [rad]
requirements: {max_latency: 20ms, max_failure: 1e-3}
