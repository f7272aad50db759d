package store_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex/store"
)

type numberTx = store.Tx[uint64, uint64]

const benchKeys = 4_000_000

// benchKey returns the even key of rank i, unevenly spaced.
func benchKey(i uint64) uint64 { return i<<32 | i*0x9E3779B97F4A7C15>>33<<1 }

// halfFull returns a store whose delta is half way to a rebuild.
func halfFull(b *testing.B, random *rand.Rand) *store.Store[uint64, uint64] {
	s, err := store.Open[uint64, uint64](b.TempDir(), &store.Options{NoSync: true})
	require.NoError(b, err)
	b.Cleanup(func() { require.NoError(b, s.Close()) })
	require.NoError(b, s.Import(func(yield func(key, value uint64) bool) {
		for i := uint64(0); i < benchKeys && yield(benchKey(i), i); i++ {
		}
	}))
	require.NoError(b, write(s, benchKeys/20, func() uint64 { return benchKey(random.Uint64N(benchKeys)) }))
	return s
}

func write(s *store.Store[uint64, uint64], count int, key func() uint64) error {
	return s.Update(func(tx *numberTx) (err error) {
		for i := 0; i < count && err == nil; i++ {
			err = tx.Set(key(), 1)
		}
		return err
	})
}

func BenchmarkStore(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 2))
	s := halfFull(b, random)
	present := func() uint64 { return benchKey(random.Uint64N(benchKeys)) }
	absent := func() uint64 { return random.Uint64N(benchKeys<<32) | 1 }
	read := func(name string, query func(*numberTx) (right bool, err error)) {
		b.Run("op="+name, func(b *testing.B) {
			require.NoError(b, s.View(func(tx *numberTx) error {
				for b.Loop() {
					if right, err := query(tx); !right || err != nil {
						b.Fatal(right, err)
					}
				}
				return nil
			}))
		})
	}
	read("get", func(tx *numberTx) (bool, error) {
		_, found, err := tx.Get(present())
		return found, err
	})
	read("absent", func(tx *numberTx) (bool, error) {
		_, found, err := tx.Get(absent())
		return !found, err
	})
	read("scan100", func(tx *numberTx) (bool, error) {
		left := 100
		err := tx.Scan(benchKey(random.Uint64N(benchKeys-100)), func(_, _ uint64) bool {
			left--
			return left > 0
		})
		return left == 0, err
	})
	commit := func(name string, key func() uint64) {
		b.Run("op="+name, func(b *testing.B) {
			for b.Loop() {
				require.NoError(b, write(s, 1000, key))
			}
		})
	}
	commit("replace1000", present)
	commit("insert1000", absent)
}
