package keyfile

import (
	"errors"
	"net/netip"
	"strings"
	"unicode/utf8"

	"github.com/alexmap/alexmap/bench/internal/keytype"
)

// readStrings reads the keys as text. With -type string they keep every byte;
// otherwise they are trimmed, and checked for being numbers after all.
func (c *keyColumn) readStrings() (keyList, error) {
	c.notef("The keys are strings, in bytewise order.")
	if c.want == "bytes" {
		list, err := convert(c, keytype.Bytes, func(value cell) ([]byte, error) { return []byte(c.verbatim(value)), nil })
		list.show = func(key []byte) string { return string(key) }
		return list, err
	}
	var decorated, words tally
	list, err := convert(c, keytype.String, func(value cell) (string, error) {
		value.text = c.verbatim(value)
		if c.want != detect {
			return value.text, nil
		}
		if strings.ContainsFunc(value.text, isControl) {
			return "", errors.New("contains a control character, from damage or a terminal's colors; remove it, or pass -type string to keep it")
		}
		key := trim(value.text)
		isNumeric := hasDigit(key) && detect.accepts(classify(key))
		words.addIf(!isNumeric, value)
		decorated.addIf(!isNumeric && decoratedNumber.MatchString(toUTF8(key)), value)
		c.noteIf(isNumeric, value, "Kept {count} numeric key{s} as text, such as {first}.")
		c.noteIf(key != value.text, value, "Trimmed the space around {count} key{s}, such as {first}; pass -type string to keep it.")
		return key, nil
	})
	switch numeric := c.values.count - words.count; {
	case err == nil && words.seen() && 2*numeric > c.values.count:
		err = c.errorIn(words.cell, "%w", c.notA("number or timestamp"))
	case err == nil && decorated.seen() && 2*(decorated.count+numeric) >= c.values.count:
		err = c.errorIn(decorated.cell, "is not a plain number; remove any currency, percent sign or brackets, "+
			"or pass -column if the line has several numbers, or -type string to order the keys as text")
	}
	return list, err
}

// verbatim returns a copy of a value's bytes, so that the key does not keep the rest of its row
// alive.
func (c *keyColumn) verbatim(value cell) string {
	if c.ruled && c.header.fields != nil {
		value.text = trim(value.text) // The padding only aligns the table.
	}
	c.noteIf(!utf8.ValidString(value.text), value,
		"Kept the bytes of {count} key{s} not in UTF-8, such as {first}; to order them as Unicode, save the file as UTF-8.")
	return strings.Clone(value.text)
}

var errNotAddress = errors.New("is not an IP address, which -type ip asks for; correct or remove it, or change -type")

// readAddresses reads the column as IP addresses. Without -type ip it falls back on strings, as
// host names may be among the addresses.
func (c *keyColumn) readAddresses() (keyList, error) {
	list, err := convert(c, keytype.Address, func(value cell) (netip.Addr, error) {
		if key, err := netip.ParseAddr(stripQuotes(value.text)); err == nil {
			return key, nil
		}
		return netip.Addr{}, errNotAddress
	})
	if errors.Is(err, errNotAddress) && c.want == detect {
		return c.readStrings()
	}
	c.notef("The keys are IP addresses, read as netip.Addr.")
	return list, err
}
