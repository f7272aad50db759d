package format

import "fmt"

const (
	// The magic's high byte and line ending expose a transfer in text mode.
	magic = "\x89ALEXM\r\n"
	// newestVersion is the highest version that this library reads. A file is written in
	// the lowest that can describe its types.
	newestVersion = 3

	// The magic, the version and the checksum keep their places in every version.
	versionAt        = 8
	tagsSizeAt       = 12
	tagsChecksumAt   = 16
	headerChecksumAt = 20
	headerSize       = 24 // without the tags

	trailerSize = 8 + 8 + 4 + checksumSize // the fields of a trailer, and its own checksum
)

// A header is the start of a file. Its checksum salts the trailer's.
type header struct {
	tags     string
	checksum uint32
}

// header appends a header to o, which must be empty.
func (o *output) header(tags string, version uint32) header {
	o.data = append(o.data, magic...)
	o.data = little.AppendUint32(o.data, version)
	o.data = little.AppendUint32(o.data, uint32(len(tags)))
	o.data = little.AppendUint32(o.data, crc([]byte(tags)))
	checksum := crc(o.data)
	o.data = little.AppendUint32(o.data, checksum)
	o.data = append(o.data, tags...)
	return header{tags, checksum}
}

// readHeader reads and verifies a header. It checks the version before the tags, whose
// syntax a later version may change.
func readHeader(in *input) (header, error) {
	b, err := in.take(headerSize)
	if err != nil {
		return header{}, err
	}
	if string(b[:versionAt]) != magic {
		return header{}, corruptf("not a saved map")
	}
	checksum := little.Uint32(b[headerChecksumAt:])
	if crc(b[:headerChecksumAt]) != checksum {
		return header{}, corruptf("the header fails its checksum")
	}
	switch v := little.Uint32(b[versionAt:]); {
	case v > newestVersion:
		return header{}, fmt.Errorf("%w: the file is version %d, and this library reads up to %d", ErrVersion, v, newestVersion)
	case v == 0:
		return header{}, corruptf("there is no version 0")
	}
	tagsChecksum := little.Uint32(b[tagsChecksumAt:])
	tags, err := in.take(uint64(little.Uint32(b[tagsSizeAt:])))
	if err != nil {
		return header{}, err
	}
	if crc(tags) != tagsChecksum {
		return header{}, corruptf("the type tags fail their checksum")
	}
	return header{string(tags), checksum}, nil
}

// A trailer is the end of a file, and the root of its tree of checksums.
type trailer struct {
	footerOffset   uint64
	entries        uint64
	footerChecksum uint32
}

// trailer appends the trailer of the file that starts with h.
func (o *output) trailer(t trailer, h header) {
	offset, begin := o.offset(), len(o.data)
	o.data = little.AppendUint64(o.data, t.footerOffset)
	o.data = little.AppendUint64(o.data, t.entries)
	o.data = little.AppendUint32(o.data, t.footerChecksum)
	o.data = little.AppendUint32(o.data, seal(o.data[begin:], offset, h.checksum))
}

// parseTrailer verifies b, the trailer at offset in the file that starts with h.
func parseTrailer(b []byte, offset uint64, h header) (trailer, error) {
	body := b[:trailerSize-checksumSize]
	if seal(body, offset, h.checksum) != little.Uint32(b[len(body):]) {
		return trailer{}, corruptf("the trailer fails its checksum; the file may be cut short")
	}
	t := trailer{little.Uint64(b), little.Uint64(b[8:]), little.Uint32(b[16:])}
	// Every entry takes at least a byte before the footer.
	if t.footerOffset > offset || t.entries > t.footerOffset {
		return trailer{}, corruptf("the trailer does not fit the file")
	}
	return t, nil
}
