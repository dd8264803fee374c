package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// eachSender emits a loop over the nodes that send and have a row, in the order of their numbers. The body gets the
// address of the sender's row from a lane on, and a function that loads the sender's frame into every lane.
func (e *emitter) eachSender(lane reg.Register, body func(row operand.Mem, frame func() vector)) {
	const groupShift, sliceLength = 8, 8 // a group's frames take 2⁸ bytes, and a slice's length follows its pointer
	nextTile, nextSender, tileDone, done := e.newLabel("tile"), e.newLabel("sender"), e.newLabel("tileDone"),
		e.newLabel("sendersDone")
	links := e.word(e.field("Links"))
	tile := e.word(member(links, "Links_tiles"))
	tilesLeft := e.word(member(links, "Links_tiles").Offset(sliceLength))
	rowBytes := e.word(member(links, "Links_width"))
	e.SHLQ(operand.U8(2), rowBytes)
	// Rows are counted from 1 below, so values points one row before the first.
	values := e.word(member(links, "Links_values"))
	e.LEAQ(operand.Mem{Base: values, Index: lane, Scale: laneBytes}, values)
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
	e.LEAQ(operand.Mem{Base: values, Index: rows, Scale: laneBytes}, rows)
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
		return e.broadcast(operand.Mem{Base: frames, Index: senderLane, Scale: laneBytes})
	})
	e.BLSRQ(left, left)
	e.JNZ(nextSender)

	e.place(tileDone)
	e.LEAQ(member(tile, "tile__size"), tile)
	e.DECQ(tilesLeft)
	e.JNZ(nextTile)
	e.place(done)
}

// eachRunOfBlocks emits a loop over the group's listeners, in runs of as many blocks as the registers can hold sums
// for. There is a copy of the body for each length of run. It gets the run's first lane, and returns for each block
// a function that gives a vector whose sign bits mark the lanes that are reached. The loop sets the Step's Reached.
func (e *emitter) eachRunOfBlocks(longest int, body func(lane reg.Register, blocks int) func(block int) vector) {
	nextRun, runDone := e.newLabel("run"), e.newLabel("runDone")
	lane, reached := e.word(operand.U32(0)), e.word(operand.U32(0))
	width := func() reg.GPVirtual { return e.word(member(e.word(e.field("Links")), "Links_width")) }

	e.place(nextRun)
	lanesLeft := width()
	e.SUBQ(lane, lanesLeft)
	for blocks := longest; blocks >= 1; blocks-- {
		shorter := e.newLabel("shorter")
		if blocks > 1 {
			e.CMPQ(lanesLeft, operand.U8(blocks*blockSize))
			e.JB(shorter)
		}
		isReached := body(lane, blocks)
		for i := range blocks {
			e.addToSet(reached, isReached(i), lane)
			e.ADDQ(operand.U8(blockSize), lane)
		}
		e.JMP(runDone)
		e.place(shorter)
	}
	e.place(runDone)
	e.CMPQ(lane, width())
	e.JB(nextRun)
	e.ANDQ(e.field("Listening"), reached)
	e.MOVQ(reached, e.field("Reached"))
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
