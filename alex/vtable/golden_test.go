package vtable_test

import (
	"fmt"
	"os"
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

// declarations has every kind of declaration, and logs with several blocks, deletions and a compaction.
const (
	declarations       = "testdata/v2/declarations.db"
	declarationsScript = "testdata/v2/declarations.sql"
)

func TestEveryDeclarationOpens(t *testing.T) {
	db := open(t, copyOf(t, declarations))
	require.Equal(t, "'ok'", query(t, db, "PRAGMA integrity_check"))
	require.Equal(t, fmt.Sprint(1490, 1490*1491/2, 149), query(t, db, "SELECT count(*), sum(id), sum(score IS NULL) FROM people"))
	require.Equal(t, "200 4 'name 200' '2020-07-19' 200",
		query(t, db, "SELECT id, team, name, seen || '', level FROM people WHERE mail = 'p200@example.org'"))
	require.Equal(t, "-5 0.5f x'00ff'", query(t, db, "SELECT rowid, b, c FROM pairs WHERE a = 'é'"))
	require.Equal(t, "21", query(t, db, "SELECT count(*) FROM pairs"))
	require.Equal(t, "'name 1', 'name 2'", query(t, db, "SELECT name FROM notes JOIN people ON id = person ORDER BY id"))

	require.ErrorContains(t, try(db, "INSERT INTO pairs VALUES ('k1', 1, NULL)"), "UNIQUE")
	run(t, db, "INSERT INTO people(mail) VALUES ('new')")
	require.Equal(t, "1501 3", query(t, db, "SELECT id, level FROM people WHERE mail = 'new'"))
}

// The same statements must store the same bytes as the release did, so that it can read them.
// Only a table's random identity differs, and the hashes that depend on it.
func TestTheBytesAreThoseOfTheRelease(t *testing.T) {
	script, err := os.ReadFile(declarationsScript)
	require.NoError(t, err)
	written, released := open(t, newFile(t)+unsynced, string(script)), open(t, copyOf(t, declarations))
	for _, table := range []string{"people_alexlog", "pairs_alexlog"} {
		for _, bytes := range []string{
			"SELECT substr(block, 1, 8), substr(block, 25, 16), substr(block, 57, 24), length(block) FROM " + table + " WHERE n = 0",
			"SELECT n, substr(block, 1, length(block) - 8) FROM " + table + " WHERE n > 0",
		} {
			require.Equal(t, query(t, released, bytes), query(t, written, bytes))
		}
	}
}
