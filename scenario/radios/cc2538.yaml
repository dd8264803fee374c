# A radio profile. To use changed values, save this text and name the file under radio.profile.
version: 1
name: CC2538
cpu_ma: 13                    # this and the other currents are from the data sheet, TI SWRS096A
start_time: 192us             # from off to listening, as in Contiki-NG's cc2538-rf.c
# The power levels are those of the WCB firmware.
# The data sheet gives 24 mA at 0 dBm and 34 mA at +7 dBm.
# The current is assumed to be linear between these two, and to stay at 24 mA below 0 dBm.
powers:
  - {dbm: -24, ma: 24}
  - {dbm: -15, ma: 24}
  - {dbm: -13, ma: 24}
  - {dbm: -11, ma: 24}
  - {dbm: -9, ma: 24}
  - {dbm: -7, ma: 24}
  - {dbm: -5, ma: 24}
  - {dbm: -3, ma: 24}
  - {dbm: -1, ma: 24}
  - {dbm: 0, ma: 24}
  - {dbm: 1, ma: 25.428571428571427}
  - {dbm: 3, ma: 28.285714285714285}
  - {dbm: 5, ma: 31.142857142857142}
  - {dbm: 7, ma: 34}
# The shortest pauses are from Contiki-NG's lpm.c. The currents in pm1 and pm0 are assumed. So are
# the wake times: 136 µs from pm2 and 4 µs from pm1, each plus 0.3 ms to start the crystal.
sleep_modes:
  - {name: pm2, ma: 0.0013, shortest: 3.05ms, wake_time: 436us}
  - {name: pm1, ma: 0.6, shortest: 0.3ms, wake_time: 304us}
  - {name: pm0, ma: 5}
phys:
  - name: 802.15.4
    validation: validated
    note: Its radio-on times and losses are checked on the WCB paper's two testbeds; its currents are not.
    byte_time: 32us
    preamble: 160us
    turnaround: 192us
    software_delay: 50us      # from the WCB firmware, d3s-trento/wcb on GitHub
    max_frame_bytes: 127
    sensitivity_dbm: -97
    listen_ma: 24
    flood: alternating
    # The delivery curve is from the logs in TEXflip/LPW-networks-for-IoT-project on GitHub. The curves
    # for equal and different frames are from Jacob et al. 2020, doi:10.5281/zenodo.3964355. The capture
    # and detection margins are fitted to the DEPT testbed, and the noise margin is assumed.
    delivery: [[-5, 0], [-3, 0.09375], [-1, 0.4479166666666667], [1, 0.7604166666666666], [7, 0.9375], [11, 0.9791666666666666], [17, 1]]
    equal_frames: [[0, 0.67], [1, 0.94], [2, 0.98], [3, 1]]
    different_frames: [[-1, 0], [0, 0.02], [1, 0.19], [2, 0.73], [3, 0.96], [4, 1]]
    capture_margin_db: 2
    detection_margin_db: 2
    noise_margin_db: 3
