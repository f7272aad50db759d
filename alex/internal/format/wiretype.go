package format

import (
	"errors"
	"strconv"
	"strings"
)

// A wireType is a value's tag, parsed. It says how the bytes of an item are laid out,
// whatever Go type wrote them or will read them.
type wireType struct {
	kind    wireKind
	tag     string
	width   int  // or variableWidth
	empty   bool // an item takes no bytes
	length  int  // of an array
	key     *wireType
	element *wireType
	fields  []*wireType
	names   []string // of the fields, once they are assigned
}

type wireKind uint8

const (
	wireScalar wireKind = iota
	wireString
	wireBytes
	wireMarshaled
	wireArray
	wireStruct
	wirePointer
	wireSlice
	wireMap
)

const (
	// maxNesting bounds how many parts of a value a pointer, slice or map may lie within, if
	// it leads anywhere. So neither a value nor a file can overflow the stack.
	maxNesting = 100_000
	// maxTagNesting does the same for tags.
	maxTagNesting = 1000
)

var cellKinds = map[string]wireKind{"string": wireString, "bytes": wireBytes, binaryTag: wireMarshaled, gobTag: wireMarshaled}

var scalarWidths = map[string]int{
	"bool": 1, "int8": 1, "int16": 2, "int32": 4, "int64": 8, "uint8": 1, "uint16": 2, "uint32": 4, "uint64": 8,
	"float32": 4, "float64": 8, "complex64": 8, "complex128": 16,
}

var errTag = errors.New("its tag is malformed")

func parseTag(tag string) (*wireType, error) {
	p := tagParser{rest: tag}
	return p.parse()
}

// parse takes the whole of the input as one tag.
func (p *tagParser) parse() (*wireType, error) {
	if f := p.next(0); !p.failed && p.rest == "" {
		return f, nil
	}
	return nil, errTag
}

type tagParser struct {
	rest       string
	references []*wireType // the pointers, slices and maps so far
	structs    []*wireType // the structs so far
	failed     bool
	// forKey admits the tags of keys. Their forms show only how structs nest, and are no
	// guide to the bytes.
	forKey bool
}

func (p *tagParser) take(prefix string) (found bool) {
	p.rest, found = strings.CutPrefix(p.rest, prefix)
	return found
}

func (p *tagParser) require(ok bool) { p.failed = p.failed || !ok }

// word takes a name or a number.
func (p *tagParser) word() (word string) {
	end := strings.IndexAny(p.rest, ",]}")
	if end < 0 {
		end = len(p.rest)
	}
	word, p.rest = p.rest[:end], p.rest[end:]
	return word
}

func (p *tagParser) number() int {
	word := p.word()
	n, err := strconv.Atoi(word)
	p.require(err == nil && n >= 0 && strconv.Itoa(n) == word)
	return n
}

// next takes one tag. A width may overflow, but then no Go type fits the form.
func (p *tagParser) next(depth int) *wireType {
	f, start := &wireType{width: variableWidth}, p.rest
	reference := func(k wireKind) { f.kind, p.references = k, append(p.references, f) }
	p.require(depth < maxTagNesting)
	switch {
	case p.failed:
	case p.forKey && p.take("-"):
		return p.next(depth + 1)
	case p.take("#"):
		n := p.number()
		p.require(1 <= n && n <= len(p.references))
		if !p.failed {
			return p.references[n-1]
		}
	case p.take("*"):
		reference(wirePointer)
		f.element = p.next(depth + 1)
	case p.take("[]"):
		reference(wireSlice)
		f.element = p.next(depth + 1)
	case p.take("map["):
		reference(wireMap)
		f.key = p.next(depth + 1)
		p.require(p.take("]"))
		f.element = p.next(depth + 1)
	case p.take("["):
		f.kind, f.length = wireArray, p.number()
		p.require(p.take("]"))
		f.element = p.next(depth + 1)
		f.empty = f.length == 0 || f.element.empty
		if f.element.width != variableWidth {
			f.width = f.length * f.element.width
		}
	case p.take("{"):
		p.structFields(f, depth+1)
	default:
		word := p.word()
		if k, isCell := cellKinds[word]; isCell {
			f.kind = k
		} else {
			f.width = scalarWidths[word]
			p.require(f.width > 0 || p.forKey)
		}
	}
	f.tag = start[:len(start)-len(p.rest)]
	return f
}

func (p *tagParser) structFields(f *wireType, depth int) {
	f.kind, f.width, f.empty = wireStruct, 0, true
	p.structs = append(p.structs, f)
	for !p.failed && !p.take("}") {
		p.require(len(f.fields) == 0 || p.take(","))
		field := p.next(depth)
		f.fields, f.empty = append(f.fields, field), f.empty && field.empty
		if f.width == variableWidth || field.width == variableWidth {
			f.width = variableWidth
		} else {
			f.width += field.width
		}
	}
}
