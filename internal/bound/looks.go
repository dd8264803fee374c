package bound

// EarlyConfidence is what it takes to stop a simulation before its budget ends, because a limit lies
// outside an interval. Stopping at the first 95 % interval that clears the limit would be wrong too
// often, as every look is one more chance. With this level each early look is wrong on one side
// once in a thousand times, and only the last look is judged at 95 %. That is the rule of Haybittle and Peto.
const EarlyConfidence = 0.998
