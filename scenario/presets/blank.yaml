# A site to make your own. "wcbplan schema" lists every key, and "wcbplan init hall" shows most in use.
version: 1
name: My site
epoch: 10s           # the sampling period
events:
  mean_interval: 95s # how often some sensor has news, on average; or give a plant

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
