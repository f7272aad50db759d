package vtable_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// The samples must open for good, and are never written again. They have the same tables.
const (
	sample1 = "testdata/v1/sample.db"
	sample2 = "testdata/v2/sample.db"
)

func TestEveryFormatOpens(t *testing.T) {
	for _, sample := range []string{sample1, sample2} {
		db := open(t, copyOf(t, sample))
		checkSample(t, db)
		run(t, db, "INSERT INTO renamed VALUES (NULL, 36000000)")
		require.Equal(t, "6000", query(t, db, "SELECT id FROM renamed WHERE square = 36000000"))
	}
}

func checkSample(t *testing.T, db runner) {
	t.Helper()
	require.Equal(t, []string{
		"NULL -9223372036854775808 -Inff '' x'' -9223372036854775808",
		"-129 0 0.1f 'é\x00' x'00ff' 'any'",
		"NULL 7 NULL NULL NULL NULL",
		"128 9223372036854775807 1e+300f '" + strings.Repeat("x", 100) + "' NULL -0f",
	}, strings.Split(query(t, db, `SELECT * FROM "every kind" ORDER BY id`), ", "))
	require.Equal(t, "0, 9223372036854775807", query(t, db, `SELECT id FROM "every kind" WHERE n > -200 ORDER BY n`))
	require.Empty(t, query(t, db, "SELECT * FROM empty"))

	// The squares of 1 to 6,000 were written, and then the multiples of 10 deleted.
	var count, sum int64
	for i := int64(1); i <= 6000; i++ {
		if i%10 != 0 {
			count, sum = count+1, sum+i*i
		}
	}
	require.Equal(t, fmt.Sprint(count, sum), query(t, db, "SELECT count(*), sum(square) FROM renamed"))
}
