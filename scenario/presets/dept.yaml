# The DEPT testbed of Trobinger et al., "The Wireless Control Bus", ACM TCPS 6(1), 2022.
# Every key is described in docs/keys.md.
version: 1
name: DEPT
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
    sync: {n: 3, window: 10ms, pdr: 0.99993}
    event: {n: 2, window: 6ms, pdr: 0.9988}
    data: {n: 2, window: 9ms, pdr: 0.99914}
    ack: {n: 3, window: 11ms, pdr: 0.99994}
    control: {n: 2, window: 11ms, pdr: 0.9998}

network:
  controller: 20
  sensors: [14, 18, 7, 11, 35, 4, 29, 32, 23, 26]   # level of pool 1, flow 1, level of pool 2, …
  actuators: [19, 12, 5, 34, 27]
  disabled: [21, 22]
  # The exponent and the first obstacle, which is the building's core, are fitted to links that
  # were measured in DEPT independently of the paper. Those links also show the second obstacle,
  # a corner between nodes 20 and 23. The corner's loss, at_1m_db and shadowing_db are fitted
  # to the paper's results by "wcbplan fit --paper".
  path_loss: {at_1m_db: 64, exponent: 2.14, shadowing_db: 6}
  obstacles:
    - {from: [4, 8], to: [72, 24], db_per_m: 1.45}
    - {from: [4, 24], to: [14, 34], db_per_m: 0.5}
  # The positions are in metres, from the maps of the University of Trento's CLOVES testbed.
  # For your own site, replace the list with "positions: site.csv" or "links: site.csv".
  positions:
    - {id: 1, x: 76, y: 3.97}
    - {id: 2, x: 72.74, y: 6.6}
    - {id: 3, x: 75.97, y: 6.86}
    - {id: 4, x: 78.98, y: 6.85}
    - {id: 5, x: 78.89, y: 0.44}
    - {id: 6, x: 75.89, y: 0.43}
    - {id: 7, x: 72.91, y: 0.37}
    - {id: 8, x: 65.73, y: 2.05}
    - {id: 9, x: 57.79, y: 0.42}
    - {id: 10, x: 51.93, y: 2.09}
    - {id: 11, x: 44.7, y: 0.49}
    - {id: 12, x: 37.56, y: 2.06}
    - {id: 13, x: 29.98, y: 0.49}
    - {id: 14, x: 22.85, y: 2.05}
    - {id: 15, x: 15.58, y: 0.43}
    - {id: 16, x: 8.45, y: 1.99}
    - {id: 17, x: 1.19, y: 0.44}
    - {id: 18, x: 1.95, y: 8.35}
    - {id: 19, x: 0.47, y: 16.79}
    - {id: 20, x: 1.95, y: 24.55}
    - {id: 21, x: 0.99, y: 32.15}
    - {id: 22, x: 10.57, y: 32.93}
    - {id: 23, x: 15.9, y: 31.29}
    - {id: 24, x: 23.17, y: 32.91}
    - {id: 25, x: 30.32, y: 31.38}
    - {id: 26, x: 37.57, y: 32.93}
    - {id: 27, x: 44.72, y: 31.36}
    - {id: 28, x: 51.86, y: 32.92}
    - {id: 29, x: 59.12, y: 31.37}
    - {id: 30, x: 66.93, y: 33.33}
    - {id: 31, x: 73.47, y: 31.6}
    - {id: 32, x: 78.93, y: 33.26}
    - {id: 33, x: 85.46, y: 31.67}
    - {id: 34, x: 76.5, y: 28.61}
    - {id: 35, x: 72.75, y: 23.38}
    - {id: 36, x: 74.37, y: 16.13}
