package vtable_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAReferencedTableLeavesNoOrphans(t *testing.T) {
	const refusal = "a FOREIGN KEY that REFERENCES a learned table is not supported"
	conn := connect(t, open(t, copyOf(t, declarations)+unsynced+"&_pragma=foreign_keys(1)",
		"CREATE TABLE letters(mail REFERENCES PEOPLE(mail)); CREATE TABLE links(a, b, FOREIGN KEY (a, b) REFERENCES pairs)"))
	const contents = "SELECT count(*), sum(id), sum(length(mail)), (SELECT sum(b) FROM pairs) FROM people"
	before := query(t, conn, contents)
	run(t, conn, "BEGIN")
	for _, statement := range []string{
		"DELETE FROM people WHERE id = 1",
		"DELETE FROM people",
		"UPDATE people SET id = 5000 WHERE id = 1",
		"UPDATE OR IGNORE people SET rowid = 5000 WHERE id = 1",
		"UPDATE people SET mail = 'other' WHERE id = 1",
		"UPDATE OR REPLACE people SET team = 1, name = 'name 1' WHERE id = 2",
		"REPLACE INTO people(id, mail) VALUES (5000, 'new'), (1, 'other')",
		"REPLACE INTO people(mail) VALUES ('p1@example.org')",
		"UPDATE pairs SET b = b + 100",
		"DROP TABLE people",
	} {
		assert.ErrorContains(t, try(conn, statement), refusal, statement)
		require.Equal(t, before, query(t, conn, contents), statement)
	}
	require.ErrorContains(t, try(conn, "INSERT INTO notes VALUES (9999, 'orphan')"), "foreign key mismatch")
	run(t, conn, "UPDATE people SET level = 0, id = id, mail = mail", "REPLACE INTO people(mail) VALUES ('new')", "UPDATE pairs SET c = NULL, rowid = rowid + 1000")

	run(t, conn, "DROP TABLE links", "DELETE FROM pairs", "COMMIT")
	run(t, conn, "PRAGMA foreign_keys = OFF", "DELETE FROM people WHERE id = 1")
}
