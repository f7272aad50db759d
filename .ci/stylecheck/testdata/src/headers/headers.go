package headers

func pair() (int, error) { return 0, nil }

func allowed(value any, err error) {
	if n, err := pair(); err != nil {
		_ = n
	}
	if err = nil; err != nil {
	} else if _, err = pair(); err != nil {
	}
	switch n := 1; n {
	}
	switch v := value.(type) {
	default:
		_ = v
	}
	for err = nil; err != nil; {
	}
}

func reported(n int, value any, err error, s struct{ err error }, c chan int) {
	if n = 1; n > 0 { // want "out of the header"
	} else if n++; n > 0 { // want "out of the header"
	}
	if n, err = pair(); err != nil { // want "out of the header"
	}
	if s.err = err; err != nil { // want "out of the header"
	}
	if _, _ = pair(); n > 0 { // want "out of the header"
	}
	if pair(); n > 0 { // want "out of the header"
	}
	switch c <- n; n { // want "out of the header"
	}
	switch n += 2; value.(type) { // want "out of the header"
	}
}
