package order

import "unsafe"

// This file holds the shortcuts to an image. They make no calls in their loops,
// and leave to encode whatever they cannot do.

// A shape selects the quickest way to a type's images.
type shape uint8

const (
	shapeText  shape = iota // a string or byte slice
	shapeBlock              // a byte array
	shapeWords              // only 64-bit integers, which fit a Buffer
	shapeTime               // one time
	shapeFlat               // no address, and no loop over elements
	shapeAny
)

func shapeOf(steps []step, kind Kind) shape {
	switch {
	case kind == Bytes && steps[0].op == opBlock:
		return shapeBlock
	case kind == Bytes:
		return shapeText
	case len(steps) == 1 && steps[0].op == opTime:
		return shapeTime
	}
	result := shapeWords
	for _, s := range steps {
		if s.op == opAddr || s.op == opArray || s.op == opSlice {
			return shapeAny
		}
		if s.op != opInteger || s.size != 8 || len(steps) > shortWords {
			result = shapeFlat
		}
	}
	return result
}

func (t *table) image(key unsafe.Pointer, b *Buffer) string {
	switch {
	case t.shape == shapeWords:
		steps := t.steps
		for i := range steps {
			b.short[i%shortWords] = bigEndian(*(*uint64)(unsafe.Add(key, steps[i].offset)) ^ steps[i].flip)
		}
		return view(&b.short[0], 8*len(steps))
	case t.shape == shapeText:
		return text(key)
	case t.shape == shapeBlock:
		return view((*byte)(key), int(t.size))
	case t.shape == shapeTime:
		s := &t.steps[0]
		seconds, nanoseconds := instant(unsafe.Add(key, s.offset))
		b.short[0], b.short[1] = bigEndian(seconds^s.desc), bigEndian(fraction(nanoseconds, s.desc))
		return view(&b.short[0], 16)
	}
	image := t.write(key, b)
	return view(unsafe.StringData(image), (len(image)+7)&^7)
}

func (t *table) appendImage(dst []byte, key unsafe.Pointer) []byte {
	if t.shape == shapeText || t.shape == shapeBlock {
		return append(dst, t.image(key, nil)...)
	}
	var b Buffer
	dst = append(dst, t.write(key, &b)...)
	b.Release()
	return dst
}

// view is unsafe.String without its checks.
func view[T any](data *T, size int) string {
	return *(*string)(unsafe.Pointer(&struct {
		data *T
		size int
	}{data, size}))
}

// writeAny is write with no shortcut.
func (t *table) writeAny(key unsafe.Pointer, b *Buffer) string {
	end := t.encode(key, b, cursor{})
	words := b.reserve(end, 0)
	words[end.bits/64] = bigEndian(end.pending)
	return view(&words[0], int(end.bits/8))
}

// write puts the image of key in b, followed by its padding. It starts again with
// writeAny if the image may not fit b's own memory, or needs an escape.
func (t *table) write(key unsafe.Pointer, b *Buffer) string {
	if t.shape == shapeAny {
		return t.writeAny(key, b)
	}
	const room = 8*shortWords - 1 // the last store is of the word after the image's last whole one
	var end cursor
	words := b.short[:]
	for i := range t.steps {
		s := &t.steps[i]
		p := unsafe.Add(key, s.offset)
		if end.bits > 8*(room-timeSize) {
			return t.writeAny(key, b)
		}
		switch {
		case s.op <= opBool:
			end = end.put(words, s.integer(p), uint64(s.bits))
		case s.op == opFloat:
			end = end.put(words, s.float(p), uint64(s.bits))
		case s.op == opTime:
			seconds, nanoseconds := instant(p)
			end = end.put(words, seconds^s.desc, 64).put(words, fraction(nanoseconds, s.desc), 32)
		default:
			// A block is written as a string is, but has no escapes and no terminator.
			content, special, terminator := view((*byte)(p), int(s.size)), uint64(0), uint64(0)
			if s.op != opBlock {
				content, special, terminator = text(p), highBits, 8
			}
			if uint64(len(content))+end.bits/8 >= room {
				return t.writeAny(key, b)
			}
			var tail uint64
			switch {
			case len(content) >= 8:
				for i := 0; i+8 <= len(content); i += 8 {
					word := wordAt(content, i)
					if lowBytes(word)&special != 0 {
						return t.writeAny(key, b)
					}
					end = end.put(words, word^s.desc, 64)
				}
				tail = tailOf(content)
			case len(content) >= 4:
				tail = halvesOf(content)
			case len(content) > 0:
				tail = fewOf(content)
			}
			n := uint64(len(content)) % 8 * 8
			if lowBytes(tail|allOnes>>n)&special != 0 {
				return t.writeAny(key, b)
			}
			n += terminator
			end = end.put(words, tail^s.desc&^(allOnes>>n), n)
		}
	}
	words[end.bits/64] = bigEndian(end.pending)
	return view(&words[0], int(end.bits/8))
}
