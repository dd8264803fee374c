// Package firmware connects a scenario to the WCB authors' firmware, which is the GitHub repository d3s-trento/wcb.
// It follows the source of that firmware, and has not been tried with real nodes.
//
// # Settings
//
// The firmware is configured by a Python file, params.py. [Export] writes that file for a scenario. [Import] goes
// the other way, and turns a params.py into a scenario without executing it.
//
// A params.py is not enough to run a design. The firmware has fixed limits, some of its settings are constants in
// its source, and it has no code for real sensors and actuators. [Limits] returns the hard limits that a scenario
// exceeds. [Review] returns everything that would have to be changed or written.
//
// # Logs
//
// [Calibrate] reads the logs that nodes print, and measures the loss and the radio-on time of each slot type. Its
// [Calibration] includes a scenario that uses those measurements, so that predictions rest on the real site.
//
// [WriteLog] writes a simulated run in the same format. It is a way to try Calibrate, or other tools that read the
// logs, before there is any hardware.
//
// The slot types S, EV, T, A and CTRL are explained in package [github.com/wcbplan/wcbplan/wcb]. The project's
// docs/firmware.md describes the same work on the command line.
package firmware
