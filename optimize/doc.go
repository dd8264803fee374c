// Package optimize searches the protocol's parameters for the least energy that meets
// a scenario's requirements.
//
// [Search] screens designs with the closed forms, and confirms its choice by simulation.
package optimize

// Version is the version of the result's JSON.
const Version = 1
