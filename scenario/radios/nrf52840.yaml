# A radio profile. To use changed values, save this text and name the file under radio.profile.
version: 1
name: nRF52840
# All currents and sensitivities are assumed. They are second-hand quotations of the data sheet,
# for a 3 V supply with the DC/DC converter on.
cpu_ma: 3.3
start_time: 40us
powers:                       # the currents at +2, +3, +5, +6 and +7 dBm are interpolated between the others
  - {dbm: -40, ma: 2.3}
  - {dbm: -20, ma: 2.7}
  - {dbm: -16, ma: 2.8}
  - {dbm: -12, ma: 3.0}
  - {dbm: -8, ma: 3.3}
  - {dbm: -4, ma: 3.1}
  - {dbm: 0, ma: 4.8}
  - {dbm: 2, ma: 7.2}
  - {dbm: 3, ma: 8.4}
  - {dbm: 4, ma: 9.6}
  - {dbm: 5, ma: 10.9}
  - {dbm: 6, ma: 12.2}
  - {dbm: 7, ma: 13.5}
  - {dbm: 8, ma: 14.8}
sleep_modes:                  # assumed: 0.4 ms to start the crystal, and 0.3 mA to keep it running
  - {name: system_on, ma: 0.003, shortest: 1ms, wake_time: 0.4ms}
  - {name: crystal_on, ma: 0.3}
# The timing is from nrf52840-osf.h in open-sf/osf on GitHub, where a step takes the air time plus 200 µs.
# The delivery curves for BLE are fitted to half of the experiments in iot-chalmers/BlueFlood
# (Al Nahas, Duquennoy, Landsiedel).
# The curves for two senders are from romain-jacob/ST_data_and_viz (Jacob, Schaper, Biri, Da Forno, Thiele).
# Their curve for different frames is different_frames shifted up by capture_margin_db. It is assumed that
# a frame can be noticed with that much less margin, because all frames begin with the same bytes.
# noise_margin_db is assumed too, such that interference does the same harm as a different frame.
phys:
  - name: 802.15.4
    validation: data sheet only
    note: Its delivery against signal strength is assumed to follow the CC2538's curve, for a receiver that is 3 dB more sensitive.
    byte_time: 32us
    preamble: 160us
    turnaround: 40us
    software_delay: 160us
    max_frame_bytes: 127
    sensitivity_dbm: -100
    listen_ma: 4.6
    flood: in_a_row
    delivery: [[-5, 0], [-3, 0.094], [-1, 0.448], [1, 0.76], [7, 0.938], [11, 0.979], [17, 1]]
    equal_frames: [[0, 0.7], [1, 0.95], [2, 1]]
    different_frames: [[-2, 0], [-1, 0.2], [0, 0.85], [1, 1]]
    capture_margin_db: 2
    detection_margin_db: 2
    noise_margin_db: 3
  - name: ble-2m
    validation: partly validated
    note: The delivery of a single link is tested on BlueFlood's logs. Whole floods, interference and currents are not.
    byte_time: 4us
    preamble: 20us
    trailer: 8us
    turnaround: 40us
    software_delay: 160us
    max_frame_bytes: 257
    sensitivity_dbm: -92
    listen_ma: 5.2
    flood: in_a_row
    delivery: [[1.75, 0], [4.25, 0.118], [5.5, 0.267], [6.75, 0.497], [8, 0.727], [9.25, 0.875], [10.5, 0.947], [14.25, 0.994]]
    equal_frames: [[1, 0.65], [2, 0.85], [3, 1]]
    different_frames: [[-2, 0], [-1, 0.25], [0, 0.65], [1, 0.875], [2, 0.925], [3, 1]]
    capture_margin_db: 6
    detection_margin_db: 2
    noise_margin_db: -1.15
  - name: ble-1m
    validation: partly validated
    note: The delivery of a single link is tested on BlueFlood's logs. Whole floods, interference and currents are not.
    byte_time: 8us
    preamble: 32us
    trailer: 16us
    turnaround: 40us
    software_delay: 160us
    max_frame_bytes: 257
    sensitivity_dbm: -95
    listen_ma: 4.6
    flood: in_a_row
    delivery: [[-1, 0], [3, 0.117], [5, 0.264], [7, 0.492], [9, 0.719], [11, 0.866], [13, 0.937], [19, 0.983]]
    equal_frames: [[0, 0.6], [1, 0.825], [2, 1]]
    different_frames: [[-3, 0], [-2, 0.1], [-1, 0.1], [0, 0.55], [1, 0.6], [2, 0.9], [3, 0.95], [4, 1]]
    capture_margin_db: 6
    detection_margin_db: 2
    noise_margin_db: -1.1
  - name: ble-500k
    validation: partly validated
    note: The delivery of a single link is tested on BlueFlood's logs. Whole floods, interference and currents are not.
    byte_time: 16us
    preamble: 376us
    trailer: 54us
    turnaround: 40us
    software_delay: 160us
    max_frame_bytes: 257
    sensitivity_dbm: -99
    listen_ma: 4.6
    flood: in_a_row
    delivery: [[-1.25, 0], [2.75, 0.119], [4.75, 0.267], [6.75, 0.497], [8.75, 0.727], [10.75, 0.876], [12.75, 0.947], [18.75, 0.995]]
    equal_frames: [[0, 0.5], [1, 0.925], [2, 1]]
    different_frames: [[-2, 0], [-1, 0.25], [0, 0.85], [1, 0.95], [2, 1]]
    capture_margin_db: 4
    detection_margin_db: 2
    noise_margin_db: -3.35
  - name: ble-125k
    validation: partly validated
    note: The delivery of a single link is tested on BlueFlood's logs down to -92 dBm, and extrapolated for weaker signals. Whole floods, interference and currents are not tested.
    byte_time: 64us
    preamble: 376us
    trailer: 216us
    turnaround: 40us
    software_delay: 160us
    max_frame_bytes: 257
    sensitivity_dbm: -103
    listen_ma: 4.6
    flood: in_a_row
    delivery: [[-3, 0], [0, 0.5], [11, 0.892], [17, 0.954], [23, 0.979], [33, 0.991], [43, 0.994]]
    equal_frames: [[0, 0.95], [1, 1]]
    different_frames: [[-1, 0], [0, 0.65], [1, 1]]
    capture_margin_db: 1
    detection_margin_db: 2
    noise_margin_db: 0.8
