package index

import "errors"

var errEncoder = errors.New("alex: this encoder would lose the entries of a map or set; give it the result of MarshalJSON instead")

// An EncoderGuard takes no memory. As an exported field, it makes an encoder fail if
// that ignores the marshalers of the struct and walks its fields, where it would
// otherwise write an empty struct. Unlike more marshalers, it adds nothing to the
// code that Go compiles for each K and V.
type EncoderGuard struct {
	Marshalers failingMarshalers
	// encoding/gob skips a zero value that has marshalers, but it refuses a struct
	// whose fields are all unexported.
	Gob mapThatGobCannotEncode
}

// failingMarshalers has the methods that encoders look for, and each returns an error.
type failingMarshalers struct{}

func (failingMarshalers) MarshalText() ([]byte, error)   { return nil, errEncoder }
func (failingMarshalers) MarshalBinary() ([]byte, error) { return nil, errEncoder }
func (failingMarshalers) MarshalBSON() ([]byte, error)   { return nil, errEncoder }

// UnmarshalBinary exists because some encoders use MarshalBinary only as one of a pair.
func (*failingMarshalers) UnmarshalBinary([]byte) error { return errEncoder }

// IsZero keeps omitempty from dropping the guarded struct.
func (failingMarshalers) IsZero() bool { return false }

// mapThatGobCannotEncode is named for the error that gob gives.
type mapThatGobCannotEncode struct{ _ struct{} }
