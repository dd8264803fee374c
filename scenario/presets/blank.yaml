# A starting point for your own site. docs/keys.md describes every key, and
# "wcbplan init hall" prints a complete example.
version: 1
name: My site
epoch: 10s           # the sampling period of the control loop
events:
  mean_interval: 95s # the mean time between events; or describe the process under "plant"

network:
  # A grid of nodes 15 m apart, with the ids 1 to 12. For a real site, replace this line
  # with "positions: nodes.csv" or "links: measured.csv".
  generator: {kind: grid, nodes: 12, spacing_m: 15}
  # The ids of the nodes that have a role. The other nodes only relay.
  controller: 1
  sensors: [4, 9, 12]
  actuators: [6, 11]

battery:
  capacity_mah: 2500

requirements:
  max_latency: 500ms   # from the start of an epoch until the actuators have their commands
  max_failure: 1e-3    # the probability that an event's readings or commands do not all arrive
  min_lifetime: 1y     # the battery life of the node that runs out first
