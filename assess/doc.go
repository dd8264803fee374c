// Package assess judges one design: whether it meets its scenario's requirements, which variant of
// the protocol to use, and how much worse the site or the control loop may become.
//
// It works from the results of the packages model ("the formulas") and montecarlo ("the simulation").
// Every command judges through this package, so they all agree.
//
// # Requirements
//
// A scenario may limit the latency, the failure probability, the battery life and the control error.
// [JudgeRequirements] compares these limits with a variant's [Figures]. Each figure has a range of
// values that it may have, so a [Requirement] is [Met], [Missed], or [Undecided] if its limit lies
// inside that range. [Confirm] simulates a design until its requirements are decided or a budget is spent.
//
// # Which variant
//
// [RecommendByFormulas] and [RecommendBySimulation] choose between WCB-E and WCB-P. They take the
// variant with less radio-on time, unless it misses a requirement, lets the plant diverge, or fails
// so often that the network does not work. An undecided requirement rules no variant out, and the
// summary mentions it. If the plant diverges, [WhyUnstable] finds the cause.
//
// # Robustness of a site
//
// A real site differs from its description, and changes with time. [RobustnessOf] answers three
// questions with the formulas:
//
//   - By how many dB may all links weaken before a requirement is missed? That is the link [Margin].
//   - On what share of plausible [Sites] are the requirements met? A plausible site is a random draw
//     of what is not known about the links.
//   - Which relays can the design not do without? See [Deaths].
//
// Each answer is made of [Trial] results, which a [SiteJudge] computes. The design stays as it is in
// every trial, with the same slot windows, because nobody sets the nodes up again when links change.
//
// # Margins of a control loop
//
// For a linear plant and controller, [LinearLoopOf] gives a [LinearLoop]. Its methods find the longest
// epoch, the longest latency and the largest loss of commands at which the loop is stable. They vary
// one of these three at a time, and keep the scenario's epoch and latency otherwise.
//
// # Files
//
//	requirement.go         one requirement, and how it is judged
//	requirement_limits.go  which limits apply to a scenario
//	figures.go             the figures that are judged, from the formulas or a simulation
//	confirm.go             simulating a design until its requirements are decided
//	recommend.go           the choice between WCB-E and WCB-P
//	recommend_summary.go   the longer sentences that explain the choice
//	recommend_check.go     the choice as a yes or a no, for scripts
//	losscause.go           why a network loses events
//	divergence.go          why a plant diverges
//	robustness.go          the three questions about a site, in one call
//	robustness_warnings.go what limits the meaning of their answers
//	sitejudge.go, trial.go one design on one changed site, and the result
//	linkmargin.go          the search for the link margin, and its sentences
//	plausiblesites.go      the design on random draws of its site
//	deadrelays.go          the design without each relay in turn
//	loop.go                a linear loop, and its exact limits under periodic control
//	loop_periodic.go       the matrices of the sampled loop, and stability in mean square
//	loop_parts.go          the parts of a loop that do not act on each other
//	loop_radius.go         the spectral radius, and a faster bound on it
//	loop_search.go         the search for a limit of stability
//	loop_simulation.go     the limits under event-triggered control, by simulation
//	loop_check.go          a check of the exact limits by simulation
package assess
