# A 100-node site from a list of positions.
#   wcbplan topology examples/hundred-nodes/scenario.yaml
#   wcbplan report examples/hundred-nodes/scenario.yaml -o report.html
version: 1
name: Greenhouse
epoch: 30s
event_rate: 0.05
events: {burst_length: 4}     # a vent that opens keeps triggering for a while
radio: {chip: cc2538, tx_power_dbm: 3}
battery: {capacity_mah: 2500}
protocol:
  hopping: [15, 20, 25, 26, 12, 17]
network:
  positions: positions.csv
  path_loss: {at_1m_db: 50, exponent: 3.4, shadowing_db: 4}   # wet leaves
  walls:
    - {from: [57, 0], to: [57, 45], loss_db: 8}
  interference:
    - {position: [10, 10], wifi_channel: 1, power_dbm: 10, mean_on: 3ms, mean_off: 60ms}
  controller: E5
  sensors: [A1, A10, J1, J10, C3, C8, H3, H8]
  actuators: [B5, E1, F10, I6]
