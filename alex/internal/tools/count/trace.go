package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
)

// A cost counts executed instructions, and the conditional branches among them.
type cost struct{ instructions, branches int }

// A tracer turns the addresses that a program executes into costs. The roots are the
// functions to measure. Each outermost call of one adds a cost to calls, from its first
// instruction to its return.
type tracer struct {
	program *program
	roots   []function
	calls   []cost

	depth         int    // 0 outside a root
	previous      uint64 // the address of the last instruction counted
	spent, before cost   // in this call so far, and on entering the latest function
	restarting    bool   // the scheduler has interrupted a prologue, which will run again
}

// block follows one of qemu's blocks, which runs to the first jump or to the end
// of the page. Should qemu cut one elsewhere, checkFollows notices.
func (t *tracer) block(pc uint64) error {
	const pageSize = 4096
	for {
		if err := t.step(pc); err != nil {
			return err
		}
		jumps := t.program.at(pc).jumps()
		pc += instructionSize
		if jumps || pc%pageSize == 0 {
			return nil
		}
	}
}

// step counts the instruction at pc, if it runs within a root.
func (t *tracer) step(pc uint64) error {
	if t.depth == 0 {
		if !slices.ContainsFunc(t.roots, func(f function) bool { return f.start == pc }) {
			return nil
		}
		t.depth, t.spent = 1, cost{}
	} else if err := t.checkFollows(pc); err != nil {
		return err
	}
	t.previous = pc

	if t.program.holding(pc).start == pc {
		if t.restarting {
			t.spent, t.restarting = t.before, false
		}
		t.before = t.spent
	}
	t.spent.instructions++
	switch i := t.program.at(pc); {
	case i.conditional():
		t.spent.branches++
	case i.calls():
		t.depth++
	case i.returns():
		t.depth--
		if t.depth == 0 {
			t.calls = append(t.calls, t.spent)
		}
	}
	return nil
}

// checkFollows fails if code ran untraced before pc, since the count would be
// too low. The exception is the scheduler, which interrupts a function's
// prologue at times that vary and then starts it again: that attempt is dropped.
func (t *tracer) checkFollows(pc uint64) error {
	last := t.program.at(t.previous)
	to, direct := last.target(t.previous)
	isNext := pc == t.previous+instructionSize
	fellThrough := !last.jumps() && isNext
	jumpedIndirectly := last.jumps() && !direct && !isNext
	switch {
	case fellThrough, direct && pc == to, jumpedIndirectly, last.conditional(), last.returns():
		return nil
	case direct && strings.HasPrefix(t.program.holding(to).name, "runtime.morestack"):
		t.depth--
		t.restarting = true
		return nil
	}
	return fmt.Errorf("%s leaves the traced code at %#x", t.program.holding(t.previous).name, t.previous)
}

// read follows qemu's log, whose lines are like
//
//	Trace 0: 0x7f0000001000 [00000000/00000000000a1b20/00000001/00000201] name
//
// with a block's address second in the brackets. A line that starts "Stopped"
// takes back the one before. Any other is a complaint.
func (t *tracer) read(log io.Reader) error {
	var complaints []string
	var blocks []uint64
	lines := bufio.NewScanner(log)
	for lines.Scan() {
		line := lines.Text()
		switch fields := strings.SplitN(line, "/", 3); {
		case strings.HasPrefix(line, "Trace ") && len(fields) == 3:
			pc, err := strconv.ParseUint(fields[1], 16, 64)
			if err != nil {
				return err
			}
			blocks = append(blocks, pc)
		case strings.HasPrefix(line, "Stopped ") && len(blocks) > 0:
			blocks = blocks[:len(blocks)-1]
		default:
			complaints = append(complaints, line)
		}
	}
	if complaints != nil {
		return errors.New(strings.Join(complaints, "\n"))
	}
	for _, pc := range blocks {
		if err := t.block(pc); err != nil {
			return err
		}
	}
	return lines.Err()
}
