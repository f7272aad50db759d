package alex_test

import (
	"bytes"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/alexmap/alexmap/alex"
)

func ExampleMap_Save() {
	folder, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(folder) }()
	path := filepath.Join(folder, "ports.alex")

	var ports alex.Map[uint16, string]
	ports.Set(443, "https")
	ports.Set(22, "ssh")
	if err := ports.Save(path); err != nil {
		log.Fatal(err)
	}

	loaded, err := alex.Load[uint16, string](path)
	fmt.Println(loaded, err)

	_, err = alex.Load[string, string](path)
	fmt.Println(errors.Is(err, alex.ErrType))
	// Output:
	// {22: ssh, 443: https} <nil>
	// true
}

func ExampleMap_WriteTo() {
	var squares, received alex.Map[int, int]
	squares.Set(2, 4)
	squares.Set(3, 9)

	var stream bytes.Buffer
	if _, err := squares.WriteTo(&stream); err != nil {
		log.Fatal(err)
	}
	if _, err := received.ReadFrom(&stream); err != nil {
		log.Fatal(err)
	}
	fmt.Println(&received)
	// Output: {2: 4, 3: 9}
}

func ExampleOpen() {
	folder, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(folder) }()
	path := filepath.Join(folder, "grades.alex")

	var grades alex.Map[int, string]
	grades.Set(70, "C")
	grades.Set(80, "B")
	grades.Set(90, "A")
	if err := grades.Save(path); err != nil {
		log.Fatal(err)
	}

	f, err := alex.Open[int, string](path)
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = f.Close() }()

	fmt.Println(f.Floor(85))
	if err := f.Scan(75, func(score int, grade string) bool {
		fmt.Println(score, grade)
		return true
	}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// 80 B true <nil>
	// 80 B
	// 90 A
}
