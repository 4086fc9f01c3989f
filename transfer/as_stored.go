package transfer

import "strings"

// asStored leads a value that Keybridge took from a store or a site, and that an import would otherwise refuse as a slip of the hand.
const asStored = "(as stored)"

// markUnless gives a value as an export writes it.
func markUnless(isUsual func(string) bool, value string) string {
	if value == "" || isUsual(value) {
		return value
	}
	return asStored + " " + value
}

// unmark undoes markUnless. A mark with nothing behind it is left to be refused.
func unmark(cell string) (value string, isMarked bool) {
	return strings.CutPrefix(cell, asStored+" ")
}
