package format

// A Decoder decodes entries for the store's iterators, which read many short runs. If the
// keys are 64-bit integers and the values have the same bytes in memory as in a file, it
// copies them and skips the codecs.
type Decoder struct {
	*Coder
	copies bool   // decoding is a plain copy, and the fields below are set
	flip   uint64 // XORed with an ordinal, it gives the key
	// The memory of the Coder's Key, Value, Keys and Values.
	keyView, valueView, keysView, valuesView []byte
}

// NewDecoder returns a Decoder with a Coder of its own.
func (s *Schema) NewDecoder() Decoder {
	c := s.NewCoder()
	keys, fixedKeys := s.keys.(fixedCodec)
	values, fixedValues := s.values.(fixedCodec)
	verbatim := fixedKeys && fixedValues && keys.layout.verbatim && values.layout.verbatim
	integer64 := s.order.width == 8 && s.order.kind != kindFloat
	if !verbatim || !integer64 {
		return Decoder{Coder: c}
	}
	_ = c.Decode(Run{}) // an empty run cannot fail, and allocates Keys and Values
	return Decoder{
		Coder: c, copies: true, flip: s.order.ordinalOfBits(0),
		keyView: c.key.bytes(), valueView: c.value.bytes(),
		keysView: c.keys.bytes(), valuesView: c.values.bytes(),
	}
}

// Decode puts the entries of a run at the start of Keys and Values.
func (d *Decoder) Decode(run Run) error {
	if !d.copies || run.schema != d.schema {
		return d.Coder.Decode(run)
	}
	copy(d.keysView, run.block.keys.items(run.from, run.to))
	copy(d.valuesView, run.block.values.items(run.from, run.to))
	return nil
}

// DecodeEntry sets Key and Value. The item must satisfy [Shape.IsValue].
func (d *Decoder) DecodeEntry(p Point, item []byte) error {
	if !d.copies {
		return d.Coder.DecodeEntry(p, item)
	}
	little.PutUint64(d.keyView, p.Ordinal^d.flip)
	copy(d.valueView, item)
	return nil
}
