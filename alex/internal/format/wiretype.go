package format

import (
	"errors"
	"strconv"
	"strings"
)

// A wireType is a parsed tag. It says how the bytes of an item are laid out, whatever Go
// type wrote them or will read them. A recursive type's wireType refers to itself.
type wireType struct {
	kind    wireKind
	tag     string
	width   int         // or variableWidth
	empty   bool        // an item takes no bytes
	length  int         // of an array
	key     *wireType   // of a map
	element *wireType   // of an array, a pointer, a slice or a map
	fields  []*wireType // of a struct
	names   []string    // of the fields; set in names.go
}

// A wireKind is the outermost construct of a tag.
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
	// maxNesting is how many containers may enclose a pointer, slice or map that is not
	// empty. Encoding and decoding are recursive, so this keeps a value or a file from
	// overflowing the stack.
	maxNesting = 100_000
	// maxTagNesting bounds the recursion of the tag parser.
	maxTagNesting = 1000
)

// cellKinds holds the tags whose item is a single cell.
var cellKinds = map[string]wireKind{"string": wireString, "bytes": wireBytes, binaryTag: wireMarshaled, gobTag: wireMarshaled}

// scalarWidths gives the bytes of each number and of a boolean.
var scalarWidths = map[string]int{
	"bool": 1, "int8": 1, "int16": 2, "int32": 4, "int64": 8, "uint8": 1, "uint16": 2, "uint32": 4, "uint64": 8,
	"float32": 4, "float64": 8, "complex64": 8, "complex128": 16,
}

var errTag = errors.New("its tag is malformed")

// parseTag parses the tag of a value.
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

// A tagParser is a recursive descent parser of one tag. After an error it sets failed and
// unwinds, and its results mean nothing.
type tagParser struct {
	rest       string
	references []*wireType // the pointers, slices and maps so far
	structs    []*wireType // the structs so far
	failed     bool
	// forKey allows the syntax of a key's tag. The result then shows only how structs
	// nest, and does not describe the bytes.
	forKey bool
}

// take consumes prefix, if the input starts with it.
func (p *tagParser) take(prefix string) (found bool) {
	p.rest, found = strings.CutPrefix(p.rest, prefix)
	return found
}

// require makes the parse fail unless ok.
func (p *tagParser) require(ok bool) { p.failed = p.failed || !ok }

// word consumes a name or a number.
func (p *tagParser) word() (word string) {
	end := strings.IndexAny(p.rest, ",]}")
	if end < 0 {
		end = len(p.rest)
	}
	word, p.rest = p.rest[:end], p.rest[end:]
	return word
}

// number consumes a decimal number, which must have no sign or leading zero.
func (p *tagParser) number() int {
	word := p.word()
	n, err := strconv.Atoi(word)
	p.require(err == nil && n >= 0 && strconv.Itoa(n) == word)
	return n
}

// next consumes one type. The width of a huge array may overflow, which is harmless, since
// no Go type will match it.
func (p *tagParser) next(depth int) *wireType {
	f, start := &wireType{width: variableWidth}, p.rest
	reference := func(k wireKind) {
		f.kind = k
		p.references = append(p.references, f)
	}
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

// structFields consumes the fields and the closing brace of a struct.
func (p *tagParser) structFields(f *wireType, depth int) {
	f.kind, f.width, f.empty = wireStruct, 0, true
	p.structs = append(p.structs, f)
	for !p.failed && !p.take("}") {
		p.require(len(f.fields) == 0 || p.take(","))
		field := p.next(depth)
		f.fields = append(f.fields, field)
		f.empty = f.empty && field.empty
		if f.width == variableWidth || field.width == variableWidth {
			f.width = variableWidth
		} else {
			f.width += field.width
		}
	}
}
