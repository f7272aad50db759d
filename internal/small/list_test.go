package small

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/limits"
)

// texts are kinds of key that a roster treats differently.
var texts = map[string]func(random *rand.Rand) string{
	"distinct starts": func(random *rand.Rand) string { return fmt.Sprintf("%x", random.IntN(3000)) },
	"tied starts": func(random *rand.Rand) string {
		return fmt.Sprintf("%d/a/long/way/%d", random.IntN(3), random.IntN(1000))
	},
	"falling prefix": func(random *rand.Rand) string {
		return strings.Repeat("a", 40-random.IntN(1+random.IntN(41))) + "b"[:random.IntN(2)]
	},
	"zeros and empty": func(random *rand.Rand) string {
		return strings.NewReplacer("0", "\x00", "1", "\xff").Replace(fmt.Sprintf("%b", 1+random.IntN(2000))[1:])
	},
}

func TestAListOfTextAgreesWithASortedSlice(t *testing.T) {
	f := gapped.OrderedLayout[string, int]()
	for name, next := range texts {
		t.Run(name, func(t *testing.T) {
			var (
				l    List
				want []string
			)
			random := rand.New(rand.NewPCG(1, 2))
			for step := range 6000 {
				key, growing := next(random), step%3000 < 1800
				if !growing && len(want) > 0 {
					key = want[random.IntN(len(want))]
				}
				rank, present := slices.BinarySearch(want, key)
				if l.Len() > 0 {
					at := l.SeekText(f, key)
					require.Equal(t, rank, at.Rank)
					require.Equal(t, present, at.Entry != nil)
					require.Equal(t, at.Entry, l.FindText(f, key))
				}
				switch {
				case growing && len(want) < limits.Current.SmallTextKeys:
					_, added, reorganize := Set(&l, f, key, len(key))
					require.Equal(t, !present, added)
					require.True(t, !reorganize || l.Reorganize(f))
					want = slices.Compact(slices.Insert(want, rank, key))
				case present && step%50 == 0:
					end := min(rank+random.IntN(9), len(want))
					l.DeleteRange(f, rank, end)
					want = slices.Delete(want, rank, end)
				case present:
					old, _ := Delete[string, int](&l, f, key)
					require.Len(t, key, old)
					want = slices.Delete(want, rank, rank+1)
				}
				require.Equal(t, len(want), l.Len())
				require.LessOrEqual(t, l.Cap(), max(4*l.Len(), 16))
				if step%20 == 0 {
					require.NoError(t, l.Check(f))
				}
			}
		})
	}
}

func TestClonesShareOneMirror(t *testing.T) {
	var l List
	f := gapped.OrderedLayout[string, int]()
	for i := range 200 {
		if _, _, reorganize := Set(&l, f, fmt.Sprint(i), i); reorganize {
			require.True(t, l.Reorganize(f))
		}
		if l.Len() <= limits.Current.SmallKeys {
			require.Nil(t, l.SharedTree(f))
		}
	}
	require.False(t, l.HasSharedTree())
	mirror := l.SharedTree(f)
	require.True(t, l.HasSharedTree())
	require.Same(t, mirror, l.SharedTree(f))
	require.Equal(t, 200, mirror.Len())
	require.NoError(t, mirror.Check())
}

func TestCheckFindsABrokenRoster(t *testing.T) {
	f := gapped.OrderedLayout[string, int]()
	for complaint, damage := range map[string]func(r *directory){
		"out of order":   func(r *directory) { r.words[3], r.words[4] = r.words[4], r.words[3] },
		"wrong code":     func(r *directory) { r.words[3] += slotMask + 1 },
		"lacks the":      func(r *directory) { r.skip = 9 },
		"each slot once": func(r *directory) { r.words[21] = r.words[20] },
	} {
		var l List
		for i := range 20 {
			if _, _, reorganize := Set(&l, f, fmt.Sprint(i), i); reorganize {
				l.Reorganize(f)
			}
		}
		damage(l.dir)
		require.ErrorContains(t, l.Check(f), complaint)
	}
}
