// Count prints the number of keys in a store. A test builds it against the first release.
package main

import (
	"errors"
	"fmt"
	"log"
	"os"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/store"
)

func main() {
	s, err := store.Open[int64, uint32](os.Args[1], nil)
	if errors.Is(err, alex.ErrVersion) {
		fmt.Println("ErrVersion")
		return
	}
	if err == nil {
		fmt.Println(s.Len())
		err = errors.Join(s.Verify(), s.Close())
	}
	if err != nil {
		log.Fatal(err)
	}
}
