// Release writes and reads stores. The tests build it against the last release. It also
// wrote the golden folders named accounts-* and numbers-*, those in v2 under release 1363a32.
//
//	release write PARENT           makes four folders under PARENT
//	release numbers|accounts DIR   prints the number of keys and their sum, or ErrVersion
package main

import (
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/store"
)

type accountKey struct {
	Bank   string
	Number int64
}

type account struct {
	ID, Balance int64
	Owner       struct{ Name, Email string }
}

func accountOf(i int64) (accountKey, account) {
	a := account{ID: i, Balance: 500 * i}
	a.Owner.Name, a.Owner.Email = fmt.Sprint("name ", i), fmt.Sprint(i, "@example.com")
	return accountKey{"bank", i}, a
}

func numberOf(i int64) (int64, uint32) { return i, uint32(i * i) }

func main() {
	switch path := os.Args[2]; os.Args[1] {
	case "write":
		write(filepath.Join(path, "accounts"), accountOf)
		write(filepath.Join(path, "numbers"), numberOf)
	case "accounts":
		read[accountKey, account](path, func(key accountKey) int64 { return key.Number })
	case "numbers":
		read[int64, uint32](path, func(key int64) int64 { return key })
	}
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// write leaves entries 0 to 302, less 7, 8 and those from 100 to 149. They lie in two
// tables, with a tombstone and a deleted range, and in the log.
func write[K, V any](path string, entry func(int64) (K, V)) {
	key := func(i int64) K {
		k, _ := entry(i)
		return k
	}
	closed := path + "-closed"
	s, err := store.Open[K, V](closed, nil)
	check(err)
	check(s.Import(func(yield func(K, V) bool) {
		for i := int64(0); i < 300 && yield(entry(i)); i++ {
		}
	}))
	check(s.Update(func(tx *store.Tx[K, V]) error {
		return errors.Join(tx.Set(entry(300)), tx.Delete(key(7)), tx.DeleteRange(key(100), key(150)))
	}))
	check(s.Close())

	s, err = store.Open[K, V](closed, &store.Options{NoSync: true})
	check(err)
	check(s.Update(func(tx *store.Tx[K, V]) error {
		return errors.Join(tx.Set(entry(301)), tx.Set(entry(302)), tx.Delete(key(8)))
	}))
	// The files of an idle store that is open are what a killed process leaves.
	check(os.CopyFS(path+"-crashed", os.DirFS(closed)))
	check(s.Close())
}

func read[K, V any](path string, number func(K) int64) {
	s, err := store.Open[K, V](path, nil)
	if errors.Is(err, alex.ErrVersion) {
		fmt.Println("ErrVersion")
		return
	}
	check(err)
	var sum int64
	check(s.View(func(tx *store.Tx[K, V]) error {
		return tx.ScanAll(func(key K, _ V) bool {
			sum += number(key)
			return true
		})
	}))
	fmt.Println(s.Len(), sum)
	check(errors.Join(s.Verify(), s.Close()))
}
