package format

import (
	"fmt"
	"iter"
	"reflect"
	"slices"
	"strings"
)

// A file matches struct fields by position, so that they can be renamed. It also records
// their names, to catch a field that has moved and would load its neighbor's data.
//
// The names are the third word of the header's tags: one list for each struct of the key's
// and the value's tag, from the left. For example:
//
//	int64 {int64,[]{string,int32}} {ID,Homes}{City,Zip}

// A taggedType is the key or the value type, beside a tag that need not describe it.
type taggedType struct {
	role     string // "key" or "value", for errors
	goType   reflect.Type
	fieldsOf func(reflect.Type) []reflect.StructField // those that a tag lists
	root     *wireType
	structs  []*wireType // in the order of the tag
}

// parseTags pairs the types of s with a key tag and a value tag.
func (s *Schema) parseTags(keyTag, valueTag string) ([]taggedType, error) {
	keyParser := tagParser{rest: keyTag, forKey: true}
	key, err := keyParser.parse()
	if err != nil {
		return nil, err
	}
	valueParser := tagParser{rest: valueTag}
	value, err := valueParser.parse()
	if err != nil {
		return nil, err
	}
	return []taggedType{
		{"key", s.keyType, keyFields, key, keyParser.structs},
		{"value", s.valueType, storedFields, value, valueParser.structs},
	}, nil
}

// keyFields returns the fields of a struct that take part in a key's order.
func keyFields(t reflect.Type) []reflect.StructField {
	return slices.DeleteFunc(slices.Collect(t.Fields()), func(f reflect.StructField) bool { return f.Name == "_" })
}

// fieldNames returns the names that new files record, or "" if no struct has a field.
func (s *Schema) fieldNames() (string, error) {
	types, err := s.parseTags(s.keys.tag(), s.values.tag())
	if err != nil {
		return "", err
	}
	var lists strings.Builder
	total := 0
	for _, t := range types {
		for pair := range t.structPairs() {
			for _, f := range t.fieldsOf(pair.goType) {
				pair.wire.names = append(pair.wire.names, f.Name)
			}
		}
		for _, f := range t.structs {
			lists.WriteString("{" + strings.Join(f.names, ",") + "}")
			total += len(f.names)
		}
	}
	if total == 0 {
		return "", nil
	}
	return lists.String(), nil
}

// checkNames returns an error if the types of s have one of a file's field names at
// another position. It leaves every other difference to the comparison of the tags.
func (s *Schema) checkNames(keyTag, valueTag, names string) error {
	if names == "" {
		return nil
	}
	types, err := s.parseTags(keyTag, valueTag)
	if err != nil {
		return err
	}
	if !assignNames(slices.Concat(types[0].structs, types[1].structs), names) {
		return errTag
	}
	for _, t := range types {
		for pair := range t.structPairs() {
			if err := t.findMovedField(pair); err != nil {
				return err
			}
		}
	}
	return nil
}

// assignNames gives each struct its list, and reports whether the lists fit exactly.
func assignNames(structs []*wireType, lists string) bool {
	for _, f := range structs {
		list, rest, closed := strings.Cut(lists, "}")
		list, opened := strings.CutPrefix(list, "{")
		if list != "" {
			f.names = strings.Split(list, ",")
		}
		if !opened || !closed || len(f.names) != len(f.fields) || slices.Contains(f.names, "") {
			return false
		}
		lists = rest
	}
	return lists == ""
}

// A structPair is a struct of a tag, and the Go struct at the same place in the type.
type structPair struct {
	wire   *wireType
	goType reflect.Type
	path   string // from the key or value to the struct, for errors
}

// structPairs yields each pair once, outermost first. It skips the parts in which the
// tag and the type differ in kind.
func (t taggedType) structPairs() iter.Seq[structPair] {
	return func(yield func(structPair) bool) {
		seen := map[typePair]bool{} // a type may contain itself
		for queue := []structPair{{t.root, t.goType, ""}}; len(queue) > 0; queue = queue[1:] {
			f, goType, path := queue[0].wire, queue[0].goType, queue[0].path
			if seen[typePair{f, goType}] || goType.Kind() != goKinds[f.kind] {
				continue
			}
			seen[typePair{f, goType}] = true
			switch f.kind {
			case wirePointer:
				queue = append(queue, structPair{f.element, goType.Elem(), path})
			case wireArray, wireSlice:
				queue = append(queue, structPair{f.element, goType.Elem(), path + "[i]"})
			case wireMap:
				queue = append(queue, structPair{f.key, goType.Key(), path + "[key]"})
				queue = append(queue, structPair{f.element, goType.Elem(), path + "[k]"})
			case wireStruct:
				if !yield(queue[0]) {
					return
				}
				fields := t.fieldsOf(goType)
				for i := range min(len(fields), len(f.fields)) {
					queue = append(queue, structPair{f.fields[i], fields[i].Type, path + "." + fields[i].Name})
				}
			}
		}
	}
}

// A fieldSlot is one position in a struct, with its name on each side. A name is
// empty if that side has no field there.
type fieldSlot struct {
	stored, declared string
	path             string // of the struct that holds the field
	position         int    // in that struct, from 1
}

// findMovedField returns an error that names a field, if the file has it in one slot of
// the struct and the program in another.
func (t taggedType) findMovedField(pair structPair) error {
	changed := slices.DeleteFunc(t.slots(pair, nil), func(s fieldSlot) bool { return s.stored == s.declared })
	for _, from := range changed {
		i := slices.IndexFunc(changed, func(s fieldSlot) bool { return s.declared == from.stored })
		if from.stored != "" && i >= 0 {
			to := changed[i]
			name := strings.TrimPrefix(to.path+"."+to.declared, ".")
			if from.path != to.path {
				return fmt.Errorf("field %s of the %s has moved there from %s", name, t.role, t.role+from.path)
			}
			return fmt.Errorf("field %s of the %s has moved from position %d to %d", name, t.role, from.position, to.position)
		}
	}
	return nil
}

// slots lists the positions of a struct and of the structs that it embeds, since a program
// reaches all of those by name alone. outer holds the types that embed this one.
func (t taggedType) slots(pair structPair, outer []reflect.Type) (slots []fieldSlot) {
	if slices.Contains(outer, pair.goType) {
		return nil
	}
	fields, names := t.fieldsOf(pair.goType), pair.wire.names
	for i := range max(len(fields), len(names)) {
		slot := fieldSlot{path: pair.path, position: i + 1}
		stored := &wireType{kind: wireStruct} // a field that the file lacks has no fields there
		if i < len(names) {
			slot.stored, stored = names[i], pair.wire.fields[i]
		}
		if i >= len(fields) {
			slots = append(slots, slot)
			continue
		}
		slot.declared = fields[i].Name
		slots = append(slots, slot)

		if stored.kind == wirePointer {
			stored = stored.element
		}
		inner := structPair{stored, pointee(fields[i].Type), pair.path + "." + slot.declared}
		if fields[i].Anonymous && stored.kind == wireStruct && inner.goType.Kind() == reflect.Struct {
			slots = append(slots, t.slots(inner, append(outer, pair.goType))...)
		}
	}
	return slots
}
