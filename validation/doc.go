// Package validation tests how far the results of wcbplan can be trusted, and fits its radio channel to measurements.
//
// # Formulas against simulation
//
// [Check] computes a scenario's figures twice, with the formulas of package model and with the simulation of package
// montecarlo. It gives each figure the verdict [Agrees], [Disagrees] or [Undecided]. A figure agrees only if its
// confidence interval is narrow enough to show that, so a failure that the simulation seldom saw stays undecided.
// Each [Finding] names a weakness of the network, or the reason for a disagreement.
//
// # Our figures against the paper's
//
// [Paper] repeats the experiments of Trobinger et al., "The Wireless Control Bus", ACM TCPS 6(1), 2022, on the
// presets hall and dept, which model the paper's two testbeds. The [Basis] of each row says whether the published
// figure was an input, was used to fit a parameter, or is predicted.
//
// # Fitting
//
// [Fit] finds the interference that explains the delivery ratios measured at a user's site.
//
// [FitPresets] repeats the search that chose the path loss of the two presets. Only the figures of the DEPT testbed
// enter that choice, so those of HALL remain predictions.
package validation
