// Package kernel computes one step of a flood at a group of 64 listeners: what each of them receives from the nodes
// that send, how likely it is to miss the frame, and whether it does.
//
// There are two kernels. [Portable] is plain Go. [Fastest] uses AVX2 instructions on 8 or 16 listeners at a time if
// the processor has them, and is otherwise the portable one. Both add the senders' powers in the same order, round
// in the same way, and take each listener's random number from a hash, so their results are equal bit for bit. A
// change to one must therefore be made to the other too.
//
// # Files
//
//	step.go            the inputs and the results of a step
//	links.go           how the links into a group are stored
//	power.go           a link's power in 15 bits
//	table.go           the reception curves as tables
//	random.go          the random numbers of the listeners
//	portable*.go       the portable kernel, for the physical channel and for the links channel
//	choice*.go         the choice of the kernel at run time
//	vector_amd64.s     the AVX2 kernel, which "go generate" writes
//	generator/         the program that writes it, in a module of its own
package kernel

//go:generate go run -C generator . -out ../vector_amd64.s
