package native

import (
	"errors"
	"math"
	"slices"
	"strings"

	"modernc.org/libc"
	sqlite3 "modernc.org/sqlite/lib"

	"github.com/alexmap/alexmap/alex/vtable/internal/record"
)

// xBestIndex turns SQLite's sqlite3_index_info into a Request, and writes the table's Choice back.
// The WHERE clause itself is in a private structure that follows the public one.
func xBestIndex(tls *libc.TLS, address, infoAddress uintptr) int32 {
	t := tableAt(address)
	info := at[sqlite3.Tsqlite3_index_info](infoAddress)
	where := at[sqlite3.TWhereClause](at[sqlite3.THiddenIndexInfo](after[sqlite3.Tsqlite3_index_info](infoAddress)).FpWC)
	request := &t.request
	*request = Request{Constraints: request.Constraints[:0], OrderBy: request.OrderBy[:0], Used: info.FcolUsed}
	request.InOr = where.FpOuter != 0
	// Only mode 2 of sqlite3_vtab_distinct allows skipping rows safely: in mode 3 SQLite overlooks
	// a use of the rowid. And a RIGHT JOIN would take the skipped rows for unmatched ones.
	const maySkipDuplicates = 2
	request.Distinct = sqlite3.Xsqlite3_vtab_distinct(tls, infoAddress) == maySkipDuplicates &&
		!slices.ContainsFunc(sourcesOf(where), isRightJoined)
	for i, c := range array[sqlite3.Tsqlite3_index_constraint](info.FaConstraint, info.FnConstraint) {
		constraint := Constraint{Column: int(c.FiColumn), Op: Op(c.Fop), Collation: "BINARY", Affinity: record.NoAffinity, position: i}
		if c.Fusable == 0 {
			continue
		}
		switch constraint.Op {
		case Equal, Is, Less, LessEqual, Greater, GreaterEqual:
			constraint.Collation = collation(borrow(tls, sqlite3.Xsqlite3_vtab_collation(tls, infoAddress, int32(i))))
			constraint.describe(tls, termOf(where, c.FiTermOffset))
			constraint.Listable = sqlite3.Xsqlite3_vtab_in(tls, infoAddress, int32(i), -1) != 0
		case IsNull, NotNull:
		default:
			continue
		}
		request.Constraints = append(request.Constraints, constraint)
	}
	// If SQLite has made no room for terms of ORDER BY, their array has the address of the next one.
	if info.FaOrderBy != info.FaConstraintUsage {
		for _, term := range array[sqlite3.Tsqlite3_index_orderby](info.FaOrderBy, info.FnOrderBy) {
			request.OrderBy = append(request.OrderBy, Order{Column: int(term.FiColumn), Desc: term.Fdesc != 0})
		}
	} else {
		request.OrderBy = t.appendUnofferedOrder(where, info, request.OrderBy)
		info.FnOrderBy = int32(len(request.OrderBy))
	}

	choice := t.BestIndex(request)
	usage := array[sqlite3.Tsqlite3_index_constraint_usage](info.FaConstraintUsage, info.FnConstraint)
	for arg, i := range choice.Args {
		use := &usage[request.Constraints[i].position]
		use.FargvIndex = int32(arg + 1)
		use.Fomit = libc.BoolUint8(arg < choice.Exact)
	}
	if choice.List >= 0 {
		sqlite3.Xsqlite3_vtab_in(tls, infoAddress, int32(request.Constraints[choice.Args[choice.List]].position), 1)
	}
	info.FidxNum = int32(choice.Plan)
	info.FidxStr = newString(tls, choice.Description)
	info.FneedToFreeIdxStr = 1
	info.ForderByConsumed = libc.Bool32(choice.Ordered)
	info.FestimatedCost = choice.Cost
	info.FestimatedRows = int64(math.Ceil(choice.Rows))
	if choice.Unique {
		info.FidxFlags = sqlite3.SQLITE_INDEX_SCAN_UNIQUE
	}
	return sqlite3.SQLITE_OK
}

// appendList adds copies of the values of an argument, if it is a list.
func (c *Conn) appendList(list []record.Value, arg uintptr) ([]record.Value, error) {
	code := sqlite3.Xsqlite3_vtab_in_first(c.tls, arg, c.scratch)
	for ; code == sqlite3.SQLITE_OK; code = sqlite3.Xsqlite3_vtab_in_next(c.tls, arg, c.scratch) {
		v := valueAt(c.tls, *at[uintptr](c.scratch))
		v.Bytes = strings.Clone(v.Bytes)
		list = append(list, v)
	}
	if code != sqlite3.SQLITE_DONE && code != sqlite3.SQLITE_ERROR { // SQLITE_ERROR means that the argument is no list
		return nil, &Error{Code(code), errors.New("the values of IN cannot be read")}
	}
	return list, nil
}

// collation returns the name of one of SQLite's own collations, or else "".
func collation(name string) string {
	for _, known := range [...]string{"BINARY", "NOCASE", "RTRIM"} {
		if strings.EqualFold(name, known) {
			return known
		}
	}
	return ""
}

// termOf returns the term with an offset, which counts on through the enclosing clauses.
func termOf(where *sqlite3.TWhereClause, i int32) *sqlite3.TWhereTerm {
	for ; i >= where.FnTerm; where = at[sqlite3.TWhereClause](where.FpOuter) {
		i -= where.FnTerm
	}
	return &array[sqlite3.TWhereTerm](where.Fa, where.FnTerm)[i]
}

// describe adds what the C API leaves out. Whether '07' equals 7 depends on the
// affinity of the 7, so without it no index on text could be trusted.
func (c *Constraint) describe(tls *libc.TLS, term *sqlite3.TWhereTerm) {
	comparison := at[sqlite3.TExpr](term.FpExpr)
	c.In, c.Joined = term.FeOperator&sqlite3.WO_IN != 0, term.FprereqRight != 0
	switch field := term.Fu.Fx.FiField; {
	case comparison.FpRight != 0:
		c.Affinity = affinityOf(tls, at[sqlite3.TExpr](comparison.FpRight))
	case comparison.Fflags&sqlite3.EP_xIsSelect != 0:
		result := resultOf(comparison, max(field-1, 0))
		c.Affinity = affinityOf(tls, result)
		// The API looks only at the first column on the left of IN.
		left := at[sqlite3.TExpr](comparison.FpLeft)
		if result.Fflags&sqlite3.EP_Collate != 0 || field > 0 && (left.Fop != sqlite3.TK_VECTOR || left.Fflags&sqlite3.EP_Collate != 0) {
			c.Collation = ""
		}
	}
}

// itemsOf returns the items of an ExprList, which follow it in memory.
func itemsOf(list uintptr) []sqlite3.TExprList_item {
	return array[sqlite3.TExprList_item](after[sqlite3.TExprList](list), at[sqlite3.TExprList](list).FnExpr)
}

func itemOf(list uintptr, i int32) *sqlite3.TExpr { return at[sqlite3.TExpr](itemsOf(list)[i].FpExpr) }

// resultOf returns a column of a subquery.
func resultOf(subquery *sqlite3.TExpr, i int32) *sqlite3.TExpr {
	return itemOf(at[sqlite3.TSelect](subquery.Fx.FpList).FpEList, i)
}

// affinityOf applies the rules of https://sqlite.org/datatype3.html#affinity_of_expressions.
func affinityOf(tls *libc.TLS, e *sqlite3.TExpr) record.Affinity {
	letter := byte(e.FaffExpr)
	switch op := e.Fop; {
	case (op == sqlite3.TK_COLUMN || op == sqlite3.TK_AGG_COLUMN) && e.Fy.FpTab != 0:
		if e.FiColumn < 0 {
			return record.IntegerAffinity
		}
		owner := at[sqlite3.TTable](e.Fy.FpTab)
		letter = byte(array[sqlite3.TColumn](owner.FaCol, int32(owner.FnCol))[e.FiColumn].Faffinity)
	case op == sqlite3.TK_CAST:
		if name := borrow(tls, e.Fu.FzToken); name != "" {
			return record.AffinityOf(name)
		}
		return record.NumericAffinity
	case op == sqlite3.TK_SELECT:
		return affinityOf(tls, resultOf(e, 0))
	case op == sqlite3.TK_SELECT_COLUMN:
		return affinityOf(tls, resultOf(at[sqlite3.TExpr](e.FpLeft), int32(e.FiColumn)))
	case op == sqlite3.TK_VECTOR:
		return affinityOf(tls, itemOf(e.Fx.FpList, 0))
	case e.Fflags&(sqlite3.EP_Skip|sqlite3.EP_IfNullRow) != 0:
		return affinityOf(tls, at[sqlite3.TExpr](e.FpLeft))
	case op == sqlite3.TK_REGISTER:
		return record.UnknownAffinity
	}
	switch letter {
	case 0, sqlite3.SQLITE_AFF_NONE:
		return record.NoAffinity
	case sqlite3.SQLITE_AFF_BLOB:
		return record.BlobAffinity
	case sqlite3.SQLITE_AFF_TEXT:
		return record.TextAffinity
	case sqlite3.SQLITE_AFF_NUMERIC, sqlite3.SQLITE_AFF_INTEGER, sqlite3.SQLITE_AFF_REAL, sqlite3.SQLITE_AFF_FLEXNUM:
		return record.NumericAffinity
	}
	return record.UnknownAffinity
}

// sourcesOf returns the tables of a query's FROM.
func sourcesOf(where *sqlite3.TWhereClause) []sqlite3.TSrcItem {
	list := at[sqlite3.TWhereInfo](where.FpWInfo).FpTabList
	return array[sqlite3.TSrcItem](after[sqlite3.TSrcList](list), at[sqlite3.TSrcList](list).FnSrc)
}

func isRightJoined(source sqlite3.TSrcItem) bool { return source.Ffg.Fjointype&sqlite3.JT_RIGHT != 0 }

// appendUnofferedOrder appends an order of t's columns that SQLite would use, but offers to no
// virtual table: that of NULLS LAST, of min(x) and of count(DISTINCT x).
func (t *table) appendUnofferedOrder(where *sqlite3.TWhereClause, info *sqlite3.Tsqlite3_index_info, orders []Order) []Order {
	query := at[sqlite3.TWhereInfo](where.FpWInfo)
	if query.FpOrderBy == 0 {
		return orders
	}
	var uses int
	var cursor int32
	constraints := array[sqlite3.Tsqlite3_index_constraint](info.FaConstraint, info.FnConstraint)
	for _, source := range sourcesOf(where) {
		// Only the columns and the constraints say which side of a self-join is being planned.
		if source.FpSTab == t.declared && source.FcolUsed == info.FcolUsed &&
			(len(constraints) == 0 || termOf(where, constraints[0].FiTermOffset).FleftCursor == source.FiCursor) {
			uses, cursor = uses+1, source.FiCursor
		}
	}
	if uses != 1 {
		return orders
	}
	for _, item := range itemsOf(query.FpOrderBy) {
		x := at[sqlite3.TExpr](item.FpExpr)
		flags := item.Ffg.FsortFlags
		if x.Fop != sqlite3.TK_COLUMN && x.Fop != sqlite3.TK_AGG_COLUMN || x.FiTable != cursor {
			return orders[:0]
		}
		orders = append(orders, Order{int(x.FiColumn), flags&sqlite3.KEYINFO_ORDER_DESC != 0, flags&sqlite3.KEYINFO_ORDER_BIGNULL != 0})
	}
	return orders
}
