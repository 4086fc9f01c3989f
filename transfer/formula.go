package transfer

import "strings"

// formulaStarts are the characters with which a spreadsheet takes a cell for a formula.
const formulaStarts = "=+-@\t\r＝＋－＠"

// isFormula looks behind apostrophes too, so that text which looks defused already gets one more, and comes back as it was.
func isFormula(text string) bool {
	return strings.IndexAny(strings.TrimLeft(text, "'"), formulaStarts) == 0
}

// defuse makes a spreadsheet show a cell and not run it.
func defuse(text string) string {
	if isFormula(text) {
		return "'" + text
	}
	return text
}

// undefuse undoes defuse. The apostrophe of 't Hart stays.
func undefuse(cell string) string {
	if isFormula(cell) {
		return strings.TrimPrefix(cell, "'")
	}
	return cell
}
