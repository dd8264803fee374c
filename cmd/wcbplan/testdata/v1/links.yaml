version: 1
name: Stored links
epoch: 5s
epochs: 200
events: {times: [10s, 1min, 61s], senders: 1}
radio: {chip: cc2420, tx_power_dbm: 0, cpu_ma: 1.8, sleep_ma: 0.03}
battery: {capacity_mah: 2000, self_discharge_per_year: 3%}
protocol:
  variant: event_triggered
  event_slots: 1
  recovery_pairs: 2
  control_slots: 3
  recovery: dedicated
  hopping: [15, 20]
  detect_corrupted: false
  false_detection: 1e-5
  slots:
    data: {n: 3, window: 9ms, payload_bytes: 12}
network:
  channel: links
  links:
    - {src: hub, dst: tank, prr: 0.9}
    - {src: tank, dst: valve, prr: 0.8}
    - {src: tank, dst: spare, prr: 0.8}
  symmetric: true
  capture: 0.5
  disabled: [spare]
  interference:
    - {mean_on: 2ms, mean_off: 1s, channels: [15], nodes: [valve], loss: 0.5}
  failures: [{node: valve, at: 15min}]
  controller: hub
  sensors: [tank]
  actuators: [valve]
requirements: {max_latency: 250ms, max_failure: 1e-3, min_lifetime: 1y}
