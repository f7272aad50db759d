package main

import (
	"cmp"
	"debug/elf"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
)

// instruction is an arm64 instruction. All have the same size.
type instruction uint32

const instructionSize = 4

// conditional reports a B.cond, CBZ, CBNZ, TBZ or TBNZ.
func (i instruction) conditional() bool { return i>>24 == 0x54 || i&0x7C000000 == 0x34000000 }

// calls reports a BL or BLR.
func (i instruction) calls() bool { return i>>26 == 0x25 || i&0xFFFFFC1F == 0xD63F0000 }

// returns reports a RET.
func (i instruction) returns() bool { return i&0xFFFFFC1F == 0xD65F0000 }

// jumps reports any branch, call or return.
func (i instruction) jumps() bool {
	_, direct := i.target(0)
	return direct || i.conditional() || i>>25 == 0x6B
}

// target returns where a B or BL at pc leads.
func (i instruction) target(pc uint64) (to uint64, direct bool) {
	offset := int32(i<<6) >> 6 // the low 26 bits, signed, in instructions
	return pc + uint64(offset*instructionSize), i&0x7C000000 == 0x14000000
}

// A function is a symbol of the executable, and its range of addresses.
type function struct {
	name       string
	start, end uint64
}

// program is the machine code of an executable.
type program struct {
	start     uint64
	code      []instruction
	functions []function // by address
}

// readProgram reads the code and the symbols of an ELF file.
func readProgram(path string) (*program, error) {
	file, err := elf.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()

	text := file.Section(".text")
	p := &program{start: text.Addr, code: make([]instruction, text.Size/instructionSize)}
	if err := binary.Read(text.Open(), binary.LittleEndian, p.code); err != nil {
		return nil, err
	}
	symbols, err := file.Symbols()
	if err != nil {
		return nil, err
	}
	for _, s := range symbols {
		if elf.ST_TYPE(s.Info) == elf.STT_FUNC && s.Size > 0 {
			p.functions = append(p.functions, function{s.Name, s.Value, s.Value + s.Size})
		}
	}
	slices.SortFunc(p.functions, func(a, b function) int { return cmp.Compare(a.start, b.start) })
	return p, nil
}

func (p *program) at(pc uint64) instruction { return p.code[(pc-p.start)/instructionSize] }

// holding returns the function that pc lies in.
func (p *program) holding(pc uint64) function {
	i, exact := slices.BinarySearchFunc(p.functions, pc, func(f function, pc uint64) int { return cmp.Compare(f.start, pc) })
	if !exact {
		i--
	}
	return p.functions[i]
}

func (p *program) named(name string) (function, error) {
	for _, f := range p.functions {
		if f.name == name {
			return f, nil
		}
	}
	return function{}, fmt.Errorf("the program has no function %s", name)
}

// reachable returns the roots and all that they call or jump to, short of the
// runtime.
func (p *program) reachable(roots []function) []function {
	found := slices.Clone(roots)
	for i := 0; i < len(found); i++ {
		for pc := found[i].start; pc < found[i].end; pc += instructionSize {
			to, direct := p.at(pc).target(pc)
			if !direct || to < p.functions[0].start {
				continue
			}
			// Constants lie among the instructions, and may look like a jump to anywhere.
			f := p.holding(to)
			if f.start == to && !strings.HasPrefix(f.name, "runtime.") && !slices.Contains(found, f) {
				found = append(found, f)
			}
		}
	}
	return found
}
