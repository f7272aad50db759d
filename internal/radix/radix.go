// Package radix ranks a key among separators that an inner node cannot tell apart.
//
// An inner node routes by the seven bytes that follow its separators' common prefix. File
// paths, or keys that start with the name of a series, often agree in those bytes too. Each
// such group of separators gets a [Level], which is a radix tree whose digits are seven
// bytes wide. A search then reads each byte of the key once, where a binary search would
// fetch and compare up to ten separators.
//
// Start at [Level.Rank].
package radix

import (
	"math"
	"math/bits"
	"slices"
	"strings"

	"github.com/alexmap/alexmap/internal/normkey"
)

// DigitBytes is how many bytes of a key one level tells apart.
const DigitBytes = 7

// GoesOn is the low byte of a digit that is not the last of its key. A digit is a word: DigitBytes
// of the key, padded with zeros, above that low byte. The low byte of a last digit is its length,
// so two keys have the same last digit only if they are equal.
const GoesOn = DigitBytes + 1

// ManyDigits is how many digits a level must have for a search to try the greatest first. A rising
// series of keys ends there, and other keys so seldom that the branch is predicted. Without that
// try, the benchmark's fill of text-16 loses an eighth.
const ManyDigits = 12

// Level indexes one or more ascending separators by the digit that follows a start they all share.
// It keeps no reference to them, so its methods are handed the separators again.
type Level struct {
	count int // of the separators
	skip  int // the length of the shared start, in bytes
	// prefix is a copy of the end of the shared start, from the first aligned word that the levels
	// above have not wholly compared. For the assembly, tail repeats its last, partial word, and
	// tailMask marks the bytes that this has.
	prefix         string
	tail, tailMask uint64

	digits   []uint64 // the distinct digits that follow the shared start, ascending
	branches []Branch // one for each digit
}

// Branch describes the separators that have one digit.
type Branch struct {
	first, count int32  // their range among the level's separators
	next         *Level // nil if count is 1
}

// digitOf returns the digit of an encoding that starts at byte skip.
func digitOf(enc *normkey.Encoding, skip int) uint64 {
	return enc.BitsFrom(8*skip)&^0xFF | uint64(min(len(enc.Text)-skip, GoesOn))
}

// Build returns a level over two or more ascending separators. They, and every key that
// will be ranked among them, must agree in the bytes before the index known.
func Build(seps []string, known int) *Level {
	first, last := seps[0], seps[len(seps)-1]
	skip := known + normkey.SharedBytes(first[known:], last[known:])
	l := &Level{count: len(seps), skip: skip, prefix: strings.Clone(first[known&^7 : skip])}
	l.tail = normkey.EncodingOf(first[skip&^7 : skip]).Head.High
	l.tailMask = ^(uint64(math.MaxUint64) >> (8 * uint(skip&7)))
	room := min(len(seps), 4) // most levels have few digits
	l.digits, l.branches = make([]uint64, 0, room), make([]Branch, 0, room)
	for i, sep := range seps {
		enc := normkey.EncodingOf(sep)
		if digit := digitOf(&enc, skip); i == 0 || digit != l.digits[len(l.digits)-1] {
			l.digits = append(l.digits, digit)
			l.branches = append(l.branches, Branch{first: int32(i)})
		}
		l.branches[len(l.branches)-1].count++
	}
	for i := range l.branches {
		if b := &l.branches[i]; b.count > 1 {
			b.next = Build(seps[b.first:][:b.count], skip+DigitBytes)
		}
	}
	return l
}

// Len returns the number of separators.
func (l *Level) Len() int { return l.count }

// Rank returns how many of the level's separators are at or below a key. seps are those
// separators.
func (l *Level) Rank(key *normkey.Encoding, seps []string) (rank int) {
	for {
		if rest := key.Text[l.skip-len(l.prefix):]; !strings.HasPrefix(rest, l.prefix) {
			if rest < l.prefix {
				return rank
			}
			return rank + l.count
		}
		digit := digitOf(key, l.skip)
		i := lastUpTo(l.digits, digit)
		b := &l.branches[i]
		rank += int(b.first)
		switch {
		case l.digits[i] > digit:
			return rank
		case l.digits[i] < digit || digit&0xFF != GoesOn:
			return rank + int(b.count)
		case b.next != nil:
			l = b.next
		case seps[rank][l.skip:] <= key.Text[l.skip:]:
			return rank + 1
		default:
			return rank
		}
	}
}

// lastUpTo returns the index of the last digit that is at most wanted, or 0 if there is
// none. It subtracts rather than branches, since the comparisons cannot be predicted.
func lastUpTo(digits []uint64, wanted uint64) (i int) {
	if last := len(digits) - 1; len(digits) >= ManyDigits && digits[last] <= wanted {
		return last
	}
	for n := len(digits); n > 1; {
		half := n >> 1
		_, above := bits.Sub64(wanted, digits[i+half], 0)
		i += half & (int(above) - 1)
		n -= half
	}
	return i
}

// Insert indexes seps[i]. The level already has all the other separators in seps.
func (l *Level) Insert(seps []string, i int) {
	known := l.skip - len(l.prefix)
	if !strings.HasPrefix(seps[i][known:], l.prefix) {
		*l = *Build(seps, known)
		return
	}
	enc := normkey.EncodingOf(seps[i])
	digit := digitOf(&enc, l.skip)
	at, found := slices.BinarySearch(l.digits, digit)
	if !found {
		l.digits = slices.Insert(l.digits, at, digit)
		l.branches = slices.Insert(l.branches, at, Branch{first: int32(i)})
	}
	b := l.resize(at, 1)
	tied := seps[b.first:][:b.count]
	if b.next != nil {
		b.next.Insert(tied, i-int(b.first))
	} else if found {
		b.next = Build(tied, l.skip+DigitBytes)
	}
}

// Remove forgets the separator with index i, which is not the only one.
func (l *Level) Remove(i int) {
	at, isFirst := slices.BinarySearchFunc(l.branches, int32(i), func(b Branch, i int32) int { return int(b.first - i) })
	if !isFirst {
		at--
	}
	switch b := l.resize(at, -1); b.count {
	case 0:
		l.digits = slices.Delete(l.digits, at, at+1)
		l.branches = slices.Delete(l.branches, at, at+1)
	case 1:
		b.next = nil
	default:
		b.next.Remove(i - int(b.first))
	}
}

// resize adds delta to the count of one branch, moves the ranges of those after it, and
// returns the branch.
func (l *Level) resize(at int, delta int32) *Branch {
	l.count += int(delta)
	later := l.branches[at+1:]
	for i := range later {
		later[i].first += delta
	}
	l.branches[at].count += delta
	return &l.branches[at]
}

// Clone returns a copy that can be changed without changing l.
func (l *Level) Clone() *Level {
	c := *l
	c.digits = slices.Clone(l.digits)
	c.branches = slices.Clone(l.branches)
	for i, b := range c.branches {
		if b.next != nil {
			c.branches[i].next = b.next.Clone()
		}
	}
	return &c
}

// Bytes returns the memory that l and the levels under it take on a 64-bit machine.
func (l *Level) Bytes() int {
	const levelBytes, digitBytes, branchBytes = 96, 8, 16
	total := levelBytes + len(l.prefix) + cap(l.digits)*digitBytes + cap(l.branches)*branchBytes
	for _, b := range l.branches {
		if b.next != nil {
			total += b.next.Bytes()
		}
	}
	return total
}
