package keyfile

import (
	"errors"
	"strings"
	"unicode/utf8"

	"github.com/alexmap/alexmap/bench/internal/keytype"
)

// readStrings reads the keys as text. With -type string they keep every byte;
// otherwise they are trimmed, and checked for being numbers after all.
func (c *keyColumn) readStrings() error {
	detected := c.want.kind == detectKind
	var keys []string
	var padded, notUTF8, numeric, decorated, words tally
	err := c.each(func(value cell) error {
		key := value.text
		if c.drawn && c.header.fields != nil {
			key, value.text = trim(key), trim(key) // The padding belongs to the drawing.
		}
		if detected {
			if strings.ContainsFunc(key, isControl) {
				return errors.New("contains a control character, from damage or a terminal's colors; remove it, or pass -type string to keep it")
			}
			key = trim(key)
			isNumeric := hasDigit(key) && detectKind.accepts(classify(key))
			numeric.addIf(isNumeric, value)
			words.addIf(!isNumeric, value)
			decorated.addIf(!isNumeric && isDecoratedNumber(key), value)
		}
		padded.addIf(key != value.text, value)
		notUTF8.addIf(!utf8.ValidString(key), value)
		if c.delimiter != 0 {
			key = strings.Clone(key) // lets go of the rest of the row
		}
		keys = append(keys, key)
		return nil
	})
	switch {
	case err != nil:
		return err
	case 2*numeric.count > c.count && words.seen():
		return c.errorIn(words.first, "%w", c.notA("number or timestamp"))
	case decorated.seen() && 2*(decorated.count+numeric.count) >= c.count:
		return c.errorIn(decorated.first, "is not a plain number; remove any currency, percent sign or brackets, "+
			"or pass -column if the line has several numbers, or -type string to order the keys as text")
	}

	c.set.notef("The keys are strings, in bytewise order.")
	if numeric.seen() {
		c.set.notef("Kept %s as text, such as %s.", plural(numeric.count, "numeric key"), numeric.first)
	}
	if padded.seen() {
		c.set.notef("Trimmed the space around %s, such as %s; pass -type string to keep it.", plural(padded.count, "key"), padded.first)
	}
	if notUTF8.seen() {
		c.set.notef("Kept the bytes of %s not in UTF-8, such as %s; to order them as Unicode, save the file as UTF-8.",
			plural(notUTF8.count, "key"), notUTF8.first)
	}
	if c.want.name == "bytes" {
		setWide(c.set, keytype.Bytes, mapped(keys, func(key string) []byte { return []byte(key) }), func(key []byte) string { return string(key) })
	} else {
		c.set.String = distinct(keys, c.set)
	}
	return nil
}
