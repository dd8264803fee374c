package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// rowKind names the field of the Links that holds the rows, and gives the size of one value.
type rowKind struct {
	field      string
	valueBytes uint8
}

var powerRows, lossRows = rowKind{"Links_powers", shortBytes}, rowKind{"Links_losses", laneBytes}

// eachSender emits a loop over the nodes that send and have a row, in the order of their numbers. The body gets the
// address of the sender's row from a lane on, and a function that loads the sender's frame into every 16 bits.
func (e *emitter) eachSender(of rowKind, lane reg.Register, body func(row operand.Mem, frame func() vector)) {
	const groupShift, sliceLength = 7, 8 // a group's frames take 2⁷ bytes, and a slice's length follows its pointer
	nextTile, nextSender, tileDone, done := e.newLabel("tile"), e.newLabel("sender"), e.newLabel("tileDone"),
		e.newLabel("sendersDone")
	links := e.word(e.field("Links"))
	tile := e.word(member(links, "Links_tiles"))
	tilesLeft := e.word(member(links, "Links_tiles").Offset(sliceLength))
	rowBytes := e.word(member(links, "Links_width"))
	e.IMUL3Q(operand.U8(of.valueBytes), rowBytes, rowBytes)
	// Rows are counted from 1 below, so values points one row before the first.
	values := e.word(member(links, of.field))
	e.LEAQ(operand.Mem{Base: values, Index: lane, Scale: of.valueBytes}, values)
	e.SUBQ(rowBytes, values)
	e.TESTQ(tilesLeft, tilesLeft)
	e.JZ(done)

	e.place(nextTile)
	group := e.word(member(tile, "tile_group"))
	withRow := e.word(member(tile, "tile_senders"))
	left := e.word(e.field("Sending"))
	e.MOVQ(operand.Mem{Base: left, Index: group, Scale: 8}, left)
	e.ANDQ(withRow, left)
	e.JZ(tileDone)
	rows := e.word(member(tile, "tile_start"))
	e.LEAQ(operand.Mem{Base: values, Index: rows, Scale: of.valueBytes}, rows)
	frames := group
	e.SHLQ(operand.U8(groupShift), frames)
	e.ADDQ(e.field("Frames"), frames)

	e.place(nextSender)
	row := e.GP64()
	e.BLSMSKQ(left, row)
	e.ANDQ(withRow, row)
	e.POPCNTQ(row, row)
	e.IMULQ(rowBytes, row)
	e.ADDQ(rows, row)
	body(operand.Mem{Base: row}, func() vector {
		senderLane := e.GP64()
		e.TZCNTQ(left, senderLane)
		frame := e.YMM()
		e.VPBROADCASTW(operand.Mem{Base: frames, Index: senderLane, Scale: shortBytes}, frame)
		return frame
	})
	e.BLSRQ(left, left)
	e.JNZ(nextSender)

	e.place(tileDone)
	e.LEAQ(member(tile, "tile__size"), tile)
	e.DECQ(tilesLeft)
	e.JNZ(nextTile)
	e.place(done)
}

// eachRun emits a loop over the group's listeners, in runs of as many as the registers can hold sums for. A run's
// length is counted in pairs of blocks, and there is a copy of the body for each length. The body gets the run's first
// lane and its length.
func (e *emitter) eachRun(longest int, body func(lane reg.Register, pairs int)) {
	const pairSize = 2 * blockSize
	nextRun, runDone := e.newLabel("run"), e.newLabel("runDone")
	lane := e.word(operand.U32(0))
	width := func() reg.GPVirtual { return e.word(member(e.word(e.field("Links")), "Links_width")) }

	e.place(nextRun)
	lanesLeft := width()
	e.SUBQ(lane, lanesLeft)
	for pairs := longest; pairs >= 1; pairs-- {
		shorter := e.newLabel("shorter")
		if pairs > 1 {
			e.CMPQ(lanesLeft, operand.U8(pairs*pairSize))
			e.JB(shorter)
		}
		body(lane, pairs)
		e.ADDQ(operand.U8(pairs*pairSize), lane)
		e.JMP(runDone)
		e.place(shorter)
	}
	e.place(runDone)
	e.CMPQ(lane, width())
	e.JB(nextRun)
	e.ANDQ(e.field("Listening"), e.reached)
	e.MOVQ(e.reached, e.field("Reached"))
}

// markReached adds the lanes of a later block of a run to e.reached, if their sign bit is set.
func (e *emitter) markReached(members vector, runLane reg.Register, block int) {
	bits := e.signBits(members)
	e.SHLQ(operand.U8(block*blockSize), bits)
	e.SHLXQ(runLane, bits, bits)
	e.ORQ(bits, e.reached)
}

// addToSet adds the lanes of a block whose sign bit is set to a set of lanes.
func (e *emitter) addToSet(set operand.Op, members vector, firstLane reg.Register) {
	bits := e.signBits(members)
	e.SHLXQ(firstLane, bits, bits)
	e.ORQ(bits, set)
}

// decide emits a loop over the blocks that have a listener in Reached, and draws their receptions. The function
// misses gets a block's first lane, and gives the probabilities of not decoding and of not noticing a frame.
func (e *emitter) decide(misses func(lane reg.Register) (decodeMiss, noticeMiss vector)) {
	const wholeBlock = 1<<blockSize - 1
	nextBlock, done := e.newLabel("block"), e.newLabel("blocksDone")
	decoded, noticed := e.word(operand.U32(0)), e.word(operand.U32(0))
	left := e.word(e.field("Reached"))
	e.TESTQ(left, left)
	e.JZ(done)

	e.place(nextBlock)
	lane := e.GP64()
	e.TZCNTQ(left, lane)
	e.ANDQ(operand.I8(-blockSize), lane)
	decodeMiss, noticeMiss := misses(lane)
	e.VMOVUPS(decodeMiss, e.lanes("DecodeMiss", lane))
	e.VMOVUPS(noticeMiss, e.lanes("NoticeMiss", lane))
	u := e.uniform(e.scramble(e.drawCounter(lane, receptionDraw)))
	e.addToSet(decoded, e.compare(u, greater, decodeMiss), lane)
	e.addToSet(noticed, e.compare(u, greater, noticeMiss), lane)
	thisBlock := e.word(operand.U32(wholeBlock))
	e.SHLXQ(lane, thisBlock, thisBlock)
	e.ANDNQ(left, thisBlock, left)
	e.JNZ(nextBlock)

	e.place(done)
	e.ORQ(decoded, noticed)
	e.ANDQ(e.field("Reached"), decoded)
	e.ANDQ(e.field("Reached"), noticed)
	e.MOVQ(decoded, e.field("Decoded"))
	e.MOVQ(noticed, e.field("Noticed"))
}
