# The HALL testbed of Trobinger et al., "The Wireless Control Bus", ACM TCPS 6(1), 2022.
# Every key is described in docs/keys.md.
version: 1
name: HALL
epoch: 60s                    # a duration always has a unit

# Events come from the paper's five-pool irrigation channel. To run no plant, give
# the mean time between events instead:
# events: {mean_interval: 7min}
plant: {builtin: wis, noise: false}

radio: {chip: cc2538, tx_power_dbm: -1}
battery: {capacity_mah: 2500, self_discharge_per_year: 0.02}   # assumed: two AA cells

# What "wcbplan optimize" must meet:
# requirements: {max_latency: 250ms, max_failure: 1e-5, min_lifetime: 2y}

protocol:
  event_slots: 2              # E
  recovery_pairs: 3           # R
  control_slots: 2            # C
  # All 16 channels, seven apart, as the firmware's chmap "nomap" has them.
  hopping: [11, 18, 25, 16, 23, 14, 21, 12, 19, 26, 17, 24, 15, 22, 13, 20]
  # n and window are from Table 5. pdr is measured (Tables 3 and 4), and only the
  # formulas and the bernoulli channel read it. On another network, remove it and
  # set window to auto.
  slots:
    sync: {n: 3, window: 7ms, pdr: 0.99996}
    event: {n: 2, window: 4ms, pdr: 0.9993}
    data: {n: 2, window: 6ms, pdr: 0.9994}
    ack: {n: 3, window: 8ms, pdr: 1.0}
    control: {n: 2, window: 8ms, pdr: 0.99987}

network:
  controller: 73
  sensors: [75, 74, 63, 62, 53, 56, 65, 51, 72, 76]   # level 1, flow 1, level 2, …
  actuators: [77, 64, 57, 52, 70]
  # Path loss as chosen on DEPT by "wcbplan fit --paper". Nothing is tuned to HALL.
  path_loss: {at_1m_db: 64, exponent: 2.14, shadowing_db: 6}
  # In metres, from the maps of the University of Trento's CLOVES testbed. For a
  # site of your own, write "positions: site.csv" or "links: site.csv" here.
  positions:
    - {id: 50, x: 56.89, y: 0.82}
    - {id: 51, x: 41.892, y: 0.83}
    - {id: 52, x: 26.3, y: 0.83}
    - {id: 53, x: 11.29, y: 0.83}
    - {id: 54, x: 0.31, y: 1.08}
    - {id: 56, x: 0.83, y: 6.72}
    - {id: 57, x: 11.03, y: 6.65}
    - {id: 62, x: 41.91, y: 3.36}
    - {id: 63, x: 26.37, y: 6.67}
    - {id: 64, x: 41.66, y: 6.67}
    - {id: 65, x: 56.91, y: 6.8}
    - {id: 70, x: 55.23, y: 11.71}
    - {id: 71, x: 55.24, y: 21.3}
    - {id: 72, x: 55.23, y: 31.51}
    - {id: 73, x: 48.8, y: 31.53}
    - {id: 74, x: 48.8, y: 21.39}
    - {id: 75, x: 48.8, y: 11.78}
    - {id: 76, x: 51.97, y: 16.35}
    - {id: 77, x: 52.04, y: 26.48}
