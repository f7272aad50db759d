package rmi

import (
	"math"
	"slices"
)

const hiddenUnits = 32

// A network has one input, one hidden layer of ReLU units and one output. With
// one input a unit's own weight only scales its output weight, so it is 1.
type network struct {
	bias, weight [hiddenUnits]float64
}

// A point is an input and the output that is wanted for it.
type point struct{ x, y float64 }

// train fits a network to points that ascend from an output of 0. Such a network is a piecewise
// linear function with a bend for each unit, so it needs no gradient descent. Each unit in turn
// puts a bend at the point that fits worst, and the output weights are then solved exactly.
func train(points []point) (n network) {
	points = slices.CompactFunc(points, func(a, b point) bool { return a.x == b.x })
	bends := slices.Compact([]int{0, len(points) - 1})
	for len(bends) <= hiddenUnits {
		worst, after := worstFit(points, bends)
		if after == 0 {
			break
		}
		bends = slices.Insert(bends, after, worst)
	}
	var slopeSoFar float64
	for unit := range len(bends) - 1 {
		from := points[bends[unit]]
		slope := slopeBetween(from, points[bends[unit+1]])
		n.bias[unit] = -from.x
		n.weight[unit] = slope - slopeSoFar
		slopeSoFar = slope
	}
	return n
}

// worstFit returns the point furthest from the piecewise linear function, and the index in bends
// of the first bend after it. That index is 0 if every point fits.
func worstFit(points []point, bends []int) (worst, after int) {
	var furthest float64
	for b := 1; b < len(bends); b++ {
		from := points[bends[b-1]]
		slope := slopeBetween(from, points[bends[b]])
		for i := bends[b-1] + 1; i < bends[b]; i++ {
			if miss := math.Abs(from.y + slope*(points[i].x-from.x) - points[i].y); miss > furthest {
				furthest = miss
				worst = i
				after = b
			}
		}
	}
	return worst, after
}

// slopeBetween returns the slope between two points, bounded so that no product with an input
// overflows.
func slopeBetween(from, to point) float64 {
	if to.x == from.x {
		return 0
	}
	return min((to.y-from.y)/(to.x-from.x), greatestInput)
}

// apply evaluates the network, with no branch and with four independent sums. It is never inlined,
// so that building and searching round alike.
//
//go:noinline
func (n *network) apply(x float64) float64 {
	var a, b, c, d float64
	for i := 0; i < hiddenUnits; i += 4 {
		a += n.weight[i] * relu(x+n.bias[i])
		b += n.weight[i+1] * relu(x+n.bias[i+1])
		c += n.weight[i+2] * relu(x+n.bias[i+2])
		d += n.weight[i+3] * relu(x+n.bias[i+3])
	}
	return (a + b) + (c + d)
}

// relu is max(z, 0), without the care for NaN that makes max slow.
func relu(z float64) float64 {
	bits := int64(math.Float64bits(z))
	return math.Float64frombits(uint64(bits &^ (bits >> 63)))
}
