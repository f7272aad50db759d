package native

import (
	"errors"
	"math"
	"reflect"
	"runtime"
	"sync"
	"unsafe"

	"modernc.org/libc"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"

	"github.com/alexmap/alexmap/alex/vtable/internal/record"
)

// at returns the T at an address in SQLite's memory, or of a pinned Go value.
// Neither moves or is collected, so the address is as good as a pointer.
func at[T any](address uintptr) *T { return *(**T)(unsafe.Pointer(&address)) }

// array returns the n values of type T that start at an address.
func array[T any](address uintptr, n int32) []T { return unsafe.Slice(at[T](address), n) }

// after returns the address that follows the T at address.
func after[T any](address uintptr) uintptr { return address + unsafe.Sizeof(*new(T)) }

// function returns the address by which the translated C code calls f. That must be a declared
// function, never a closure, which the collector could free.
func function[F any](f F) uintptr { return *(*uintptr)(unsafe.Pointer(&f)) }

// operandOf returns the address that an instruction has in its operand P4, which is a C union.
func operandOf(op *sqlite3.TVdbeOp) uintptr { return *(*uintptr)(unsafe.Pointer(&op.Fp4)) }

// pinned holds the Go values whose addresses SQLite has.
var pinned sync.Map // of uintptr to *runtime.Pinner

// pin returns the address of a Go value, which stays valid until unpin, for SQLite to keep.
func pin[T any](value *T) uintptr {
	pinner := new(runtime.Pinner)
	pinner.Pin(value)
	address := uintptr(unsafe.Pointer(value))
	pinned.Store(address, pinner)
	return address
}

func unpin(address uintptr) {
	if pinner, ok := pinned.LoadAndDelete(address); ok {
		pinner.(*runtime.Pinner).Unpin()
	}
}

// allocate returns a copy of value in SQLite's memory, or 0 if there is none left.
func allocate[T any](tls *libc.TLS, value T) uintptr {
	address := sqlite3.Xsqlite3_malloc64(tls, uint64(unsafe.Sizeof(value)))
	if address != 0 {
		*at[T](address) = value
	}
	return address
}

// newString returns a C string in SQLite's memory, or 0 if there is none left.
func newString(tls *libc.TLS, s string) uintptr {
	address := sqlite3.Xsqlite3_malloc64(tls, uint64(len(s))+1)
	if address != 0 {
		putString(address, s)
	}
	return address
}

// putString writes s and a zero byte at an address.
func putString(address uintptr, s string) {
	room := unsafe.Slice(at[byte](address), len(s)+1)
	room[copy(room, s)] = 0
}

// push puts a string on the connection's C stack, until pop.
func (c *Conn) push(s string) uintptr {
	address := c.tls.Alloc(len(s) + 1)
	putString(address, s)
	return address
}

func (c *Conn) pop(s string) { c.tls.Free(len(s) + 1) }

// borrow returns a C string without copying it.
func borrow(tls *libc.TLS, address uintptr) string {
	return unsafe.String(at[byte](address), libc.Xstrlen(tls, address))
}

// scratchSize is the room for a result of SQLite's, or a short value on its way there. A page
// covers most texts, which then need no allocation of ours.
const scratchSize = 4096

// stage copies a text or blob to where SQLite can read it. It also returns the destructor to pass
// with it: SQLITE_TRANSIENT for the scratch space, or else sqlite3_free.
func (c *Conn) stage(bytes string) (address, destructor uintptr) {
	const transient = ^uintptr(0)
	if len(bytes) < scratchSize {
		putString(c.scratch, bytes)
		return c.scratch, transient
	}
	return newString(c.tls, bytes), function(sqlite3.Xsqlite3_free)
}

// valueAt reads an sqlite3_value, and shares its memory.
func valueAt(tls *libc.TLS, value uintptr) record.Value {
	var v record.Value
	var bytes uintptr
	switch sqlite3.Xsqlite3_value_type(tls, value) {
	case sqlite3.SQLITE_INTEGER:
		return record.OfInteger(sqlite3.Xsqlite3_value_int64(tls, value))
	case sqlite3.SQLITE_FLOAT:
		return record.OfReal(sqlite3.Xsqlite3_value_double(tls, value))
	case sqlite3.SQLITE_TEXT:
		v.Kind = record.Text
		bytes = sqlite3.Xsqlite3_value_text(tls, value)
	case sqlite3.SQLITE_BLOB:
		v.Kind = record.Blob
		bytes = sqlite3.Xsqlite3_value_blob(tls, value)
	}
	if bytes != 0 {
		v.Bytes = unsafe.String(at[byte](bytes), sqlite3.Xsqlite3_value_bytes(tls, value))
	}
	return v
}

// setResult makes v the value of the column that SQLite has asked for.
func (c *Conn) setResult(context uintptr, v record.Value) {
	switch v.Kind {
	case record.Integer:
		sqlite3.Xsqlite3_result_int64(c.tls, context, v.Word)
	case record.Real:
		sqlite3.Xsqlite3_result_double(c.tls, context, v.Float())
	case record.Text, record.Blob:
		switch bytes, destructor := c.stage(v.Bytes); {
		case bytes == 0:
			sqlite3.Xsqlite3_result_error_nomem(c.tls, context)
		case v.Kind == record.Text:
			sqlite3.Xsqlite3_result_text(c.tls, context, bytes, int32(len(v.Bytes)), destructor)
		default:
			sqlite3.Xsqlite3_result_blob(c.tls, context, bytes, int32(len(v.Bytes)), destructor)
		}
	}
}

// bind sets parameter i of a statement, and returns SQLite's result code.
func (c *Conn) bind(statement uintptr, i int32, v record.Value) int32 {
	switch v.Kind {
	case record.Null:
		return sqlite3.Xsqlite3_bind_null(c.tls, statement, i)
	case record.Integer:
		return sqlite3.Xsqlite3_bind_int64(c.tls, statement, i, v.Word)
	case record.Real:
		return sqlite3.Xsqlite3_bind_double(c.tls, statement, i, v.Float())
	}
	if len(v.Bytes) >= math.MaxInt32 {
		return sqlite3.SQLITE_TOOBIG
	}
	switch bytes, destructor := c.stage(v.Bytes); {
	case bytes == 0:
		return sqlite3.SQLITE_NOMEM
	case v.Kind == record.Text:
		return sqlite3.Xsqlite3_bind_text(c.tls, statement, i, bytes, int32(len(v.Bytes)), destructor)
	default:
		return sqlite3.Xsqlite3_bind_blob(c.tls, statement, i, bytes, int32(len(v.Bytes)), destructor)
	}
}

// connectionOf finds the handle of one of the driver's connections, which has no method for it.
func connectionOf(driverConn any) (tls *libc.TLS, db uintptr, ok bool) {
	fields := reflect.Indirect(reflect.ValueOf(driverConn))
	thread := fields.FieldByName("tls")
	handle := fields.FieldByName("db")
	if handle.Kind() != reflect.Uintptr || !thread.IsValid() || thread.Type() != reflect.TypeOf(tls) {
		return nil, 0, false
	}
	return (*libc.TLS)(thread.UnsafePointer()), uintptr(handle.Uint()), true
}

// newDriverError returns an error of the driver's type, for which it has no constructor.
// If that type has changed, the result is of another, which CheckDriver notices.
func newDriverError(code Code, text string) error {
	err := new(sqlite.Error)
	fields := reflect.ValueOf(err).Elem()
	textField := fields.FieldByName("msg")
	codeField := fields.FieldByName("code")
	if textField.Kind() != reflect.String || codeField.Kind() != reflect.Int {
		return errors.New(text)
	}
	*(*string)(textField.Addr().UnsafePointer()) = text
	*(*int)(codeField.Addr().UnsafePointer()) = int(code)
	return err
}
