package store_test

import (
	"fmt"
	"log"
	"os"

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
