package sqlite

import (
	"database/sql/driver"
	"math"
)

// encodeKey maps a key to a value that SQLite orders as Go orders the key.
// Every number becomes an int64, so that it can be the row id.
func encodeKey[K uint64 | int64 | float64 | string](key K) driver.Value {
	switch key := any(key).(type) {
	case uint64:
		return int64(key) ^ math.MinInt64
	case float64:
		if key < 0 {
			return -int64(math.Float64bits(-key))
		}
		return int64(math.Float64bits(math.Abs(key))) // Abs makes -0 and +0 one key.
	default:
		return key
	}
}
