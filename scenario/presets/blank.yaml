# A site to make your own. "wcbplan schema" lists every key, and "wcbplan init hall" shows most in use.
version: 1
name: My site
epoch: 10s           # the sampling period
event_rate: 0.1      # the share of epochs in which a sensor has news; or give a plant

network:
  # In metres. Or name a file: positions: nodes.csv, or links: measured.csv
  generator: {kind: grid, nodes: 12, spacing_m: 15}
  controller: 1
  sensors: [4, 9, 12]
  actuators: [6, 11]

battery:
  capacity_mah: 2500

requirements:
  max_latency: 500ms   # from sampling to the command
  max_failure: 1e-3    # that an event's readings or commands do not all arrive
  min_lifetime: 1y     # of the worst node
