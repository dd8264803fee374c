version: 1
name: Pump line
epoch: 10s
event_rate: 0.1                      # the share of epochs with an event
network:
  links: links.csv
  interference:
    - {mean_on: 2ms, mean_off: 1s}   # a survey averages such bursts away
  controller: 1
  sensors: [5, 8, 9, 12]
  actuators: [4, 11]
requirements: {max_latency: 200ms, max_failure: 1e-3, min_lifetime: 3y}
