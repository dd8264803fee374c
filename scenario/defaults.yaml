# The values that a scenario has unless it sets them. They are written into every saved scenario.
# Keys that are not listed here get their defaults in the code, and are saved only if they were set.
version: 1
radio: {chip: cc2538, tx_power_dbm: 0}
battery: {capacity_mah: 2500, self_discharge_per_year: 0.02}
protocol:
  event_slots: 2
  recovery_pairs: 3
  control_slots: 2
  recovery: competing
  hopping_order: firmware
  detect_corrupted: true
  false_detection: 0
  slots:
    sync: {n: 3, window: auto}
    event: {n: 2, window: auto}
    data: {n: 2, window: auto}
    ack: {n: 3, window: auto}
    control: {n: 2, window: auto}
