# The HALL testbed of Trobinger et al., "The Wireless Control Bus", ACM TCPS 6(1), 2022.
# Every key is described in docs/keys.md.
version: 1
name: HALL
epoch: 60s                    # the sampling period; a duration always needs a unit

# Events come from the paper's five-pool irrigation channel. To simulate no plant,
# give the mean time between events instead:
# events: {mean_interval: 7min}
plant: {builtin: wis, noise: false}

radio: {chip: cc2538, tx_power_dbm: -1}
battery: {capacity_mah: 2500, self_discharge_per_year: 0.02}   # assumed: two AA cells

# The limits that a design must meet. "wcbplan optimize" searches for one that does.
# requirements: {max_latency: 250ms, max_failure: 1e-5, min_lifetime: 2y}

protocol:
  event_slots: 2              # E, the number of slots that announce an event
  recovery_pairs: 3           # R, the most extra slots for sending lost readings again
  control_slots: 2            # C, the number of slots that carry the commands
  # The radio channels to hop over: all 16, in the order of the firmware's channel map "nomap".
  hopping: [11, 18, 25, 16, 23, 14, 21, 12, 19, 26, 17, 24, 15, 22, 13, 20]
  # In each slot type, n is how often a node sends the frame and window is the slot's length,
  # both from the paper's Table 5. pdr is the measured share of floods that reach a node, from
  # its Tables 3 and 4. Only the formulas and the bernoulli channel use pdr. For another
  # network, remove pdr and set window to auto.
  slots:
    sync: {n: 3, window: 7ms, pdr: 0.99996}
    event: {n: 2, window: 4ms, pdr: 0.9993}
    data: {n: 2, window: 6ms, pdr: 0.9994}
    ack: {n: 3, window: 8ms, pdr: 1.0}
    control: {n: 2, window: 8ms, pdr: 0.99987}

network:
  controller: 73
  sensors: [75, 74, 63, 62, 53, 56, 65, 51, 72, 76]   # level of pool 1, flow 1, level of pool 2, …
  actuators: [77, 64, 57, 52, 70]
  # The path loss is the one that "wcbplan fit --paper" fits to the DEPT testbed.
  # No value was tuned to HALL.
  path_loss: {at_1m_db: 64, exponent: 2.14, shadowing_db: 6}
  # The positions are in metres, from the maps of the University of Trento's CLOVES testbed.
  # For your own site, replace the list with "positions: site.csv" or "links: site.csv".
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
