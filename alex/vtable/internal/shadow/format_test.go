package shadow

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/vtable/internal/record"
)

func TestABlockIsAsSpecified(t *testing.T) {
	var block Block
	row, nulls, gone := record.Pack([]byte("\x02\x07")), record.Row{}, record.Tombstone()
	block.Add(3, &row)
	block.Add(2, &gone)
	block.Add(66, &nulls)
	require.Equal(t, "\x06\x03\x02\x07"+"\x01\x00"+"\x80\x01\x01", string(block.writes))
}

func TestAHeadOutOfRangeIsCorrupt(t *testing.T) {
	for _, head := range []Head{{}, {First: 3, Last: 1}, {First: 1, Last: math.MaxInt64}, {First: 1, Rows: -1}, {First: 1, Sequence: -1}} {
		_, err := parseHead(head.appendTo(nil))
		require.ErrorIs(t, err, alex.ErrCorrupt, "%+v", head)
	}
}

// FuzzBlock passes bytes that might have a right tag. They must be refused, or else be written again to the same effect.
func FuzzBlock(f *testing.F) {
	for _, seed := range []string{"\x06\x03\x02\x07\x01\x00", "\x80", "\x00", "\x00\x05\x01", "\x00\x02\x0b", "\x00\xff\xff\xff\xff\xff\xff\xff\xff\xff\x01"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, writes []byte) {
		if _, err := parseHead(writes); err == nil {
			return
		}
		var once, twice Block
		copyTo := func(block *Block) func(int64, []byte) error {
			return checker(nil, func(id int64, row record.Row) { block.Add(id, &row) })
		}
		if err := eachWrite(writes, copyTo(&once)); err != nil {
			require.ErrorIs(t, err, alex.ErrCorrupt)
			return
		}
		require.NoError(t, eachWrite(once.writes, copyTo(&twice)))
		require.Equal(t, once, twice)
	})
}
