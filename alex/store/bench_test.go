package store_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex/store"
)

type numberTx = store.Tx[uint64, uint64]

const benchKeys = 4_000_000

// benchKey returns the even key of rank i, unevenly spaced.
func benchKey(i uint64) uint64 { return i<<32 | i*0x9E3779B97F4A7C15>>33<<1 }

// imported returns a store with the keys of the first ranks, which the caller must close.
func imported(b *testing.B, dir string, keys uint64) *store.Store[uint64, uint64] {
	s, err := store.Open[uint64, uint64](dir, &store.Options{NoSync: true})
	require.NoError(b, err)
	require.NoError(b, s.Import(func(yield func(key, value uint64) bool) {
		for i := uint64(0); i < keys && yield(benchKey(i), i); i++ {
		}
	}))
	return s
}

// halfFull returns a store whose delta is half way to a rebuild.
func halfFull(b *testing.B, random *rand.Rand) *store.Store[uint64, uint64] {
	s := imported(b, b.TempDir(), benchKeys)
	b.Cleanup(func() { require.NoError(b, s.Close()) })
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

func BenchmarkSeekPastDeletedKeys(b *testing.B) {
	for _, deleted := range []uint64{0, 90_000} {
		b.Run(fmt.Sprint("deleted=", deleted), func(b *testing.B) {
			s := imported(b, b.TempDir(), 1_000_000)
			require.NoError(b, s.Update(func(tx *numberTx) (err error) {
				for i := uint64(0); i < deleted && err == nil; i++ {
					err = tx.Delete(benchKey(i))
				}
				return err
			}))
			require.NoError(b, errors.Join(s.View(func(tx *numberTx) error {
				for b.Loop() {
					if _, rank, _, err := tx.Ceil(0); rank != deleted || err != nil {
						b.Fatal(rank, err)
					}
				}
				return nil
			}), s.Close()))
		})
	}
}

// Each commit takes the least key off a queue, and adds one at its end.
func BenchmarkQueue(b *testing.B) {
	for _, length := range []uint64{100, 1_000_000} {
		b.Run(fmt.Sprint("length=", length), func(b *testing.B) {
			s := imported(b, b.TempDir(), length)
			for next := length; b.Loop(); next++ {
				err := s.Update(func(tx *numberTx) error {
					key, rank, _, err := tx.Min()
					if rank != next-length {
						b.Fatal(rank, err)
					}
					return errors.Join(err, tx.Delete(key), tx.Set(benchKey(next), next))
				})
				if err != nil {
					b.Fatal(err)
				}
			}
			require.NoError(b, s.Close())
		})
	}
}

func BenchmarkFillWithLargeValues(b *testing.B) {
	const perCommit = 32
	value := make([]byte, 32<<10)
	for _, gigabytes := range []int{1, 2} {
		b.Run(fmt.Sprint("GB=", gigabytes), func(b *testing.B) {
			commits := gigabytes << 20 / (perCommit * len(value) >> 10)
			for b.Loop() {
				s, err := store.Open[uint64, []byte](b.TempDir(), &store.Options{NoSync: true})
				require.NoError(b, err)
				random := rand.New(rand.NewPCG(1, 2))
				for range commits {
					require.NoError(b, s.Update(func(tx *store.Tx[uint64, []byte]) (err error) {
						for i := 0; i < perCommit && err == nil; i++ {
							err = tx.Set(random.Uint64(), value)
						}
						return err
					}))
				}
				require.NoError(b, s.Close())
				b.ReportMetric(float64(s.Stats().BytesWritten)/float64(int64(gigabytes)<<30), "written/stored")
			}
		})
	}
}

func BenchmarkOpenWriteClose(b *testing.B) {
	const keys = 10_000_000
	dir, random := b.TempDir(), rand.New(rand.NewPCG(1, 2))
	s := imported(b, dir, keys)
	present := func() uint64 { return benchKey(random.Uint64N(keys)) }
	require.NoError(b, errors.Join(write(s, 200_000, present), s.Close()))
	for b.Loop() {
		s, err := store.Open[uint64, uint64](dir, nil)
		require.NoError(b, err)
		require.NoError(b, errors.Join(s.Set(present(), 1), s.Close()))
	}
}
