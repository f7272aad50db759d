package vtable_test

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

const childVariable = "VTABLE_TEST_CHILD"

// child returns a command that runs one test on a database, in another process.
func child(t *testing.T, test, source string) *exec.Cmd {
	command := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+test+"$")
	command.Env = append(os.Environ(), childVariable+"="+source)
	return command
}

func childSource(t *testing.T) string {
	source := os.Getenv(childVariable)
	if source == "" {
		t.Skip("run by another test")
	}
	return source
}

const (
	createCounter = createT + "; CREATE TABLE counter(k); INSERT INTO counter VALUES (0)"
	// Commit k adds two rows with n = k, and rewrites enough for the log to be compacted often.
	count = `BEGIN IMMEDIATE; UPDATE counter SET k = k + 1; INSERT INTO t(n) SELECT k FROM counter, (VALUES (1), (2));
		UPDATE t SET s = hex(randomblob(1000)) WHERE id = 1; COMMIT`
	countsAgree = "SELECT k = (SELECT coalesce(max(n), 0) FROM t) AND 2 * k = (SELECT count(*) FROM t) FROM counter"
)

func TestChildCountsUntilKilled(t *testing.T) {
	conn := connect(t, open(t, childSource(t)))
	for {
		run(t, conn, count)
		fmt.Println(query(t, conn, "SELECT k FROM counter"))
		run(t, conn, "BEGIN; DELETE FROM t; DROP TABLE t; ROLLBACK")
	}
}

func TestNoCommitIsLostToAKill(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, options := range []string{unsynced, wal} {
		source := newFile(t) + options
		db := open(t, source, createCounter) // which stays open, with the table in memory
		for range 3 {
			counter := child(t, "TestChildCountsUntilKilled", source)
			output, err := counter.StdoutPipe()
			require.NoError(t, err)
			require.NoError(t, counter.Start())
			lines, acknowledged := bufio.NewScanner(output), 0
			for first := true; lines.Scan(); first = false {
				acknowledged, err = strconv.Atoi(lines.Text())
				require.NoError(t, err)
				if first {
					time.AfterFunc(time.Duration(rng.IntN(30_000))*time.Microsecond, func() { _ = counter.Process.Kill() })
				}
			}
			require.Error(t, counter.Wait())
			require.Contains(t, []string{fmt.Sprint(acknowledged), fmt.Sprint(acknowledged + 1)}, query(t, db, "SELECT max(n) FROM t"))
			require.Equal(t, "1", query(t, db, countsAgree))
		}
	}
}

const commitsEach = 25

func countAndCheck(t *testing.T, source string) {
	conn := connect(t, open(t, source))
	for range commitsEach {
		run(t, conn, count)
		require.Equal(t, "1", query(t, conn, countsAgree))
	}
}

func TestChildCounts(t *testing.T) { countAndCheck(t, childSource(t)) }

func TestSeveralProcessesWriteOneTable(t *testing.T) {
	eachJournalMode(t, func(t *testing.T, mode, options string) {
		if testing.Short() && mode != "wal" {
			t.Skip("slow")
		}
		source := newFile(t) + options + "&_pragma=busy_timeout(60000)"
		db := open(t, source, createCounter)
		others := []*exec.Cmd{child(t, "TestChildCounts", source), child(t, "TestChildCounts", source)}
		for _, other := range others {
			other.Stderr = os.Stderr
			other.Env = append(other.Env, "GORACE=atexit_sleep_ms=0")
			require.NoError(t, other.Start())
		}
		countAndCheck(t, source)
		for _, other := range others {
			require.NoError(t, other.Wait())
		}
		require.Equal(t, fmt.Sprint(3*commitsEach, 6*commitsEach), query(t, db, "SELECT max(n), count(*) FROM t"))
	})
}
