# A site known from a table of measured links.
#   wcbplan optimize examples/link-table/scenario.yaml
version: 1
name: Pump line
epoch: 10s
event_rate: 0.1
network:
  links: links.csv
  # A survey averages bursts away, and bursts are what defeats a repeated slot.
  interference:
    - {mean_on: 2ms, mean_off: 1s}
  controller: 1
  sensors: [5, 8, 9, 12]
  actuators: [4, 11]
requirements: {max_latency: 200ms, max_failure: 1e-4, min_lifetime: 3y}
