package store_test

import (
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"time"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/store"
)

func Example() {
	dir, err := os.MkdirTemp("", "stock")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()

	stock, err := store.Open[string, int](dir, nil)
	if err != nil {
		log.Fatal(err)
	}
	err = stock.Update(func(tx *store.Tx[string, int]) error {
		if err := tx.Set("pears", 3); err != nil {
			return err
		}
		return tx.Set("apples", 5)
	})
	if err != nil {
		log.Fatal(err)
	}
	err = stock.View(func(tx *store.Tx[string, int]) error {
		return tx.ScanAll(func(name string, count int) bool {
			fmt.Println(name, count)
			return true
		})
	})
	if err != nil {
		log.Fatal(err)
	}
	if err := stock.Close(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// apples 5
	// pears 3
}

// A struct key whose first field is the bucket does the work of bbolt's buckets.
func Example_buckets() {
	type key struct{ Bucket, Name string }
	type member struct {
		Roles []string
		Since time.Time
	}
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	dir, err := os.MkdirTemp("", "teams")
	check(err)
	defer func() { _ = os.RemoveAll(dir) }()

	teams, err := store.Open[key, member](filepath.Join(dir, "teams"), &store.Options{Timeout: time.Second, FileMode: 0o600})
	check(err)
	check(teams.Update(func(tx *store.Tx[key, member]) error {
		return errors.Join(
			tx.Set(key{"red", "bob"}, member{[]string{"keeper"}, time.Now()}),
			tx.Set(key{"red", "ann"}, member{[]string{"captain", "wing"}, time.Now()}),
			tx.Set(key{"reds", "cy"}, member{}),
		)
	}))

	// Walk one bucket.
	check(teams.View(func(tx *store.Tx[key, member]) error {
		c := tx.Cursor()
		for ok := c.Seek(key{"red", ""}); ok && c.Key().Bucket == "red"; ok = c.Next() {
			fmt.Println(c.Key().Name, c.Value().Roles)
		}
		return c.Err()
	}))

	// Take a backup, while other goroutines could go on writing.
	backup, err := os.Create(filepath.Join(dir, "backup.alex"))
	check(err)
	check(teams.View(func(tx *store.Tx[key, member]) error {
		_, err := tx.WriteTo(backup)
		return errors.Join(err, backup.Sync(), backup.Close())
	}))

	// Delete the bucket. No name lies between "red" and "red\x00".
	check(teams.Update(func(tx *store.Tx[key, member]) error {
		return tx.DeleteRange(key{"red", ""}, key{"red\x00", ""})
	}))
	fmt.Println(teams.Len(), "left")

	// Restore it.
	saved, err := alex.Open[key, member](backup.Name())
	check(err)
	var scanErr error
	err = teams.Import(func(yield func(key, member) bool) { scanErr = saved.ScanAll(yield) })
	fmt.Println(teams.Len(), "restored")
	check(errors.Join(err, scanErr, saved.Close(), teams.Close()))
	// Output:
	// ann [captain wing]
	// bob [keeper]
	// 1 left
	// 3 restored
}
