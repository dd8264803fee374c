# A made-up site known only from its floor plan, and in need of relays. docs/tutorial.md walks through it.
#   wcbplan place examples/warehouse/scenario.yaml --margin 6dB --write placed.yaml -o place.html
version: 1
name: Warehouse
epoch: 10s
event_rate: 0.1
radio: {chip: cc2538, tx_power_dbm: 5}
protocol: {hopping: [15, 26, 25, 20]}
network:
  positions: positions.csv
  floor_plan: {image: plan.png, width_m: 100}
  path_loss: {at_1m_db: 55, exponent: 2.7}
  walls:
    - {from: [60, 0], to: [60, 38], loss_db: 12}
  obstacles:
    - {from: [22, 14], to: [48, 36], db_per_m: 1.5}   # racks
    - {from: [72, 20], to: [86, 32], db_per_m: 3}     # the cold store
  controller: PLC
  sensors: [T1, T2, T3, T4]
  actuators: [Fan, Vent]
battery: {mains: [PLC]}
requirements: {max_latency: 400ms, max_failure: 1e-3, min_lifetime: 2y}
