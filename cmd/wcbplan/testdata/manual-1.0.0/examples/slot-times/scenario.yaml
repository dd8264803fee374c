# Closed forms alone, from slot times and delivery rates measured elsewhere. There is
# no topology, so the channel is bernoulli. The figures here are made up.
#   wcbplan model examples/slot-times/scenario.yaml
version: 1
name: Measured slots
epoch: 20s
event_rate: 0.15
radio: {chip: cc2420, cpu_ma: 1.8}
battery: {capacity_mah: 2200, self_discharge_per_year: 0.03}
protocol:
  slots:
    sync: {n: 3, window: 8ms, pdr: 0.9999, radio_on: 5.6ms}
    event: {n: 2, window: 5ms, pdr: 0.999, radio_on: 3.3ms, radio_on_quiet: 5.15ms}
    data: {n: 2, window: 7ms, pdr: 0.999, radio_on: 4.1ms}
    ack: {n: 3, window: 9ms, pdr: 0.9999, radio_on: 6ms}
    control: {n: 2, window: 8ms, pdr: 0.9995, radio_on: 4.6ms}
network:
  nodes: 24
  controller: 1
  sensors: [2, 3, 4, 5, 6, 7]
  actuators: [8, 9, 10]
