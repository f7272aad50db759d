package native

import (
	"database/sql/driver"
	"testing"

	"github.com/stretchr/testify/require"
	sqlite3 "modernc.org/sqlite/lib"
)

func TestThisDriverPasses(t *testing.T) { require.NoError(t, CheckDriver()) }

func TestAChangedDriverIsRefused(t *testing.T) {
	for name, holds := range map[string]func(*testModule) bool{
		"a field with another meaning": func(m *testModule) bool { return m.conn.fields().FnDb == 0 },
		"a field that is no address":   func(m *testModule) bool { return at[sqlite3.TDb](uintptr(m.conn.fields().FnDb)).FpBt != 0 },
	} {
		err := selfTest([]assumption{assumptions[0], {"databases", holds}})
		require.ErrorContains(t, err, "is not supported: its private structures for databases have changed", name)
	}

	type otherConn struct{ driver.Conn }
	_, err := Register(&otherConn{}, "test", new(testModule))
	require.ErrorContains(t, err, "is not supported: its private structures for connections have changed")
}
