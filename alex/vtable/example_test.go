package vtable_test

import (
	"fmt"
	"log"

	"github.com/alexmap/alexmap/alex/vtable"
)

// This copies an ordinary table into a learned one, and joins that with another.
func Example() {
	db, err := vtable.Open(":memory:")
	if err != nil {
		log.Fatal(err)
	}
	defer db.Close() //nolint:errcheck // every commit is already complete

	_, err = db.Exec(`
		CREATE TABLE sensors(name TEXT PRIMARY KEY, room TEXT);
		CREATE TABLE old_readings(id INTEGER PRIMARY KEY, ts INTEGER, value REAL, sensor TEXT);
		INSERT INTO sensors VALUES ('a', 'attic'), ('c', 'cellar');
		INSERT INTO old_readings VALUES (1, 1700, 21.5, 'a'), (2, 1760, 9.5, 'c'), (3, 1820, 22, 'a');

		CREATE VIRTUAL TABLE readings USING learned(
			id INTEGER PRIMARY KEY, ts INTEGER INDEXED, value REAL INDEXED, sensor TEXT);
		INSERT INTO readings SELECT id, ts, value, sensor FROM old_readings`)
	if err != nil {
		log.Fatal(err)
	}

	rows, err := db.Query(`
		SELECT ts, room, value FROM readings JOIN sensors ON name = sensor
		WHERE ts > ? ORDER BY ts DESC`, 1700)
	if err != nil {
		log.Fatal(err)
	}
	for rows.Next() {
		var (
			ts    int64
			room  string
			value float64
		)
		if err := rows.Scan(&ts, &room, &value); err != nil {
			log.Fatal(err)
		}
		fmt.Println(ts, room, value)
	}
	if err := rows.Err(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// 1820 attic 22
	// 1760 cellar 9.5
}
