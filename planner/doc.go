// Package planner answers the questions that a designer asks of a scenario, with one call for each.
//
//	Question                                        Call
//	Which variant, by the formulas?                 Solve
//	Which variant, by simulation?                   Simulate
//	How rare must events be for WCB-E to pay?       FindBreakEven
//	Can the formulas be trusted on this site?       Validate
//	All of these, with the data for a page?         NewReport
//	How much worse may the site and the loop get?   FindMargins
//	How do several designs differ?                  Compare
//	What was understood of the network's files?     DescribeNetwork
//	What goes into the firmware's params.py?        Export
//
// The planner makes the decisions that lie between a question and the packages that compute: how many
// runs a report gets, when rare failures are estimated by splitting, what to do when a plant diverges, and
// which variant a margin refers to. Every front end calls it, so they all give the same answer.
//
// Each answer encodes to the JSON that the command line prints. Package explain turns it into text and
// tables, and package charts into a page.
//
// If the scenario's plant diverges, most calls return an error that names the cause and wraps an
// [*etc.DivergedError]. [NewReport] and [FindMargins] still answer as much as they can.
package planner
