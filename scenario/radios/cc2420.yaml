# A radio profile. To use changed values, save this text and name the file under radio.profile.
version: 1
name: CC2420
cpu_ma: 0                     # the chip has no processor; give your board's current as radio.cpu_ma
start_time: 192us             # this and the currents are from the data sheet, TI SWRS041c
powers:
  - {dbm: -25, ma: 8.5}
  - {dbm: -15, ma: 9.9}
  - {dbm: -10, ma: 11.2}
  - {dbm: -7, ma: 12.5}
  - {dbm: -5, ma: 13.9}
  - {dbm: -3, ma: 15.2}
  - {dbm: -1, ma: 16.5}
  - {dbm: 0, ma: 17.4}
sleep_modes:
  - {name: power_down, ma: 0.02, shortest: 3ms, wake_time: 1ms}   # the value of shortest is assumed
  - {name: idle, ma: 0.426}
phys:
  - name: 802.15.4
    validation: data sheet only
    note: Its reception is assumed to be the CC2538's.
    byte_time: 32us
    preamble: 160us
    turnaround: 192us
    software_delay: 23.3us    # Ferrari et al., IPSN 2011
    max_frame_bytes: 127
    sensitivity_dbm: -95
    listen_ma: 18.8
    flood: alternating
    delivery: [[-5, 0], [-3, 0.09375], [-1, 0.4479166666666667], [1, 0.7604166666666666], [7, 0.9375], [11, 0.9791666666666666], [17, 1]]
    equal_frames: [[0, 0.67], [1, 0.94], [2, 0.98], [3, 1]]
    different_frames: [[-1, 0], [0, 0.02], [1, 0.19], [2, 0.73], [3, 0.96], [4, 1]]
    capture_margin_db: 2
    detection_margin_db: 2
    noise_margin_db: 3
