package keyfile

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
)

// kind is a family of key types.
type kind int

const (
	detectKind kind = iota
	unsignedKind
	signedKind
	floatKind
	timeKind
	stringKind
	addressKind
)

// keyType is a value of -type. The zero value asks for detection.
type keyType struct {
	name  string
	kind  kind
	width int       // bytes a key in a binary file; 0 for types found only in text
	raw   bool      // binary with no count
	order dateOrder // of dates such as 01/02/2024
}

var keyTypes = []keyType{
	{name: "uint64", kind: unsignedKind, width: 8},
	{name: "uint32", kind: unsignedKind, width: 4},
	{name: "int64", kind: signedKind, width: 8},
	{name: "int32", kind: signedKind, width: 4},
	{name: "float64", kind: floatKind, width: 8},
	{name: "float32", kind: floatKind, width: 4},
	{name: "string", kind: stringKind},
	{name: "bytes", kind: stringKind},
	{name: "ip", kind: addressKind},
	{name: "time", kind: timeKind},
	{name: "time-dmy", kind: timeKind, order: dayFirst},
	{name: "time-mdy", kind: timeKind, order: monthFirst},
	{name: "raw-uint64", kind: unsignedKind, width: 8, raw: true},
	{name: "raw-int64", kind: signedKind, width: 8, raw: true},
	{name: "raw-float64", kind: floatKind, width: 8, raw: true},
}

func parseType(name string) (keyType, error) {
	if name == "" {
		return keyType{}, nil
	}
	var names []string
	for _, t := range keyTypes {
		if strings.EqualFold(t.name, name) {
			return t, nil
		}
		names = append(names, t.name)
	}
	return keyType{}, fmt.Errorf("unknown -type %q; use one of %s", name, strings.Join(names, ", "))
}

// typeFromName returns the type that ends a SOSD file's name, as in
// books_200M_uint32, or the zero keyType.
func typeFromName(path string) keyType {
	name := strings.ToLower(filepath.Base(path))
	if ext := filepath.Ext(name); slices.Contains([]string{".bin", ".dat", ".data", ".sosd"}, ext) {
		name = strings.TrimSuffix(name, ext)
	}
	t, err := parseType(name[strings.LastIndexAny(name, "_-.")+1:])
	if err != nil || t.width == 0 {
		return keyType{}
	}
	return t
}

func (k kind) isInteger() bool { return k == unsignedKind || k == signedKind }
