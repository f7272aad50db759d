package native

import (
	"iter"

	"modernc.org/libc"
	sqlite3 "modernc.org/sqlite/lib"
)

// Program is the bytecode of a statement that is about to run, and has taken no lock yet.
// It is valid only during Module.Starting.
type Program struct {
	conn *Conn
	vdbe *sqlite3.TVdbe
}

// trace is SQLite's callback at the start of each statement, and of each trigger that it fires.
func trace(_ *libc.TLS, _ uint32, conn, statement, _ uintptr) int32 {
	c := at[Conn](conn)
	vdbe := at[sqlite3.TVdbe](statement)
	inTrigger := vdbe.FpFrame != 0
	if c.nested == 0 && c.fields().FnVdbeExec <= 1 && !inTrigger {
		c.module.Starting(Program{c, vdbe})
	}
	return 0
}

// ops yields the instructions of the statement, and then those of its triggers.
func (p Program) ops(yield func(*sqlite3.TVdbeOp) bool) {
	ops := array[sqlite3.TVdbeOp](p.vdbe.FaOp, p.vdbe.FnOp)
	next := p.vdbe.FpProgram
	for {
		for i := range ops {
			if !yield(&ops[i]) {
				return
			}
		}
		if next == 0 {
			return
		}
		trigger := at[sqlite3.TSubProgram](next)
		ops = array[sqlite3.TVdbeOp](trigger.FaOp, trigger.FnOp)
		next = trigger.FpNext
	}
}

// Tables yields the module's tables that the statement may read or write, some more than once.
func (p Program) Tables() iter.Seq[Table] {
	return func(yield func(Table) bool) {
		for op := range p.ops {
			usesTable := op.Fopcode == sqlite3.OP_VOpen || op.Fopcode == sqlite3.OP_VBegin
			if !usesTable || op.Fp4type != sqlite3.P4_VTAB {
				continue
			}
			address := at[sqlite3.TVTable](operandOf(op)).FpVtab
			ours := address != 0 && at[sqlite3.Tsqlite3_vtab](address).FpModule == p.conn.methods
			if ours && !yield(tableAt(address).Table) {
				return
			}
		}
	}
}

// Writes reports whether the statement takes the write lock of a database.
func (p Program) Writes(database string) bool {
	for op := range p.ops {
		if op.Fopcode == sqlite3.OP_Transaction && op.Fp2 != 0 && p.conn.nameOf(&p.conn.databases()[op.Fp1]) == database {
			return true
		}
	}
	return false
}
