package ranges

import (
	"runtime"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"
)

func TestAPartitionsLocksStartACacheLine(t *testing.T) {
	if runtime.GOARCH != "amd64" {
		t.Skip("the layout is made for lines of 64 bytes, and words of 8")
	}
	var p Partition
	require.Equal(t, []uintptr{64, 96, 256}, []uintptr{unsafe.Offsetof(p.writer), unsafe.Offsetof(p.Entries), unsafe.Sizeof(p)})
}
