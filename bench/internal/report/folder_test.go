package report

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestAnchorsDropPunctuation(t *testing.T) {
	require.Equal(t, "in-place-of-googlebtree", anchorOf("In place of google/btree"))
	require.Equal(t, "windows-walks-and-10m-small-maps", anchorOf("Windows, walks and 10M `small` maps"))
}
