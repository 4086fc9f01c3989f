#!/usr/bin/env bash
# Prints the notices of all that the binary contains. It needs go-licenses, which fails on a license that is unknown or forbidden.
set -euo pipefail
cd "$(dirname "$0")/.."
GOROOT=$(go env GOROOT) # go-licenses knows the standard library by it.
export GOROOT CGO_ENABLED=0 LC_ALL=C
work=$(mktemp -d)
trap 'chmod -R u+w "$work"; rm -rf "$work"' EXIT

is_notice=(-type f '(' -iname '*licen[cs]e*' -o -iname 'copying*' -o -iname '*notice*' -o -name PATENTS ')' ! -name '*.go' ! -name '*.license' ! -name '*LOGO')

# keep NAME FOLDER files the notices at the top of a folder under a name.
keep() {
	mkdir -p "$work/texts/$1"
	find "$2/" -maxdepth 1 "${is_notice[@]}" -exec cp -f {} "$work/texts/$1" ';'
}

# go-licenses does not know MIT No Attribution, the license of segmentio/asm. Its text is kept below with the others.
GOOS=linux go-licenses save ./cmd/keybridge --ignore keybridge,github.com/segmentio/asm --save_path "$work/texts" 2>"$work/log" || { cat "$work/log" >&2; exit 1; }
chmod -R u+w "$work"
keep go "$GOROOT"

# go-licenses takes one license for each package, on one system. Modules such as SQLite's have further files,
# for code that they took in, and macOS needs further modules.
for system in linux darwin; do
	GOOS=$system go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}} {{.Dir}}{{end}}{{end}}' ./cmd/keybridge
done | sort -u >"$work/modules"
while read -r module _ folder; do
	keep "$module" "$folder"
done <"$work/modules"

cat <<TEXT
Keybridge is under the MIT license, in the file LICENSE. Its binary also
contains the work of others, whose notices follow.

Two parts are under the Mozilla Public License 2.0, whose text is below, at
github.com/go-sql-driver/mysql. Both are unchanged, and their source is here:

- The MySQL driver: https://github.com/go-sql-driver/mysql
- The Public Suffix List, in golang.org/x/net/publicsuffix:
  https://publicsuffix.org/list/

The IANA Time Zone Database, in Go's time/tzdata, and SQLite, in
modernc.org/sqlite, are in the public domain. Tables in Go, golang.org/x/net,
golang.org/x/text, github.com/rivo/uniseg and github.com/go-playground/locales
are made from data that is copyright Unicode, Inc., under the terms at
https://www.unicode.org/license.txt.

The binary is built from Go ($(go env GOVERSION)) and these modules:

TEXT
cut -d ' ' -f 1,2 "$work/modules"

# A text that has been printed is only named the next time.
cd "$work/texts"
find . "${is_notice[@]}" | sort | while read -r file; do
	printf '\n======== %s\n\n' "${file#./}"
	first=$work/seen-$(cksum <"$file" | tr ' ' -)
	if [ -e "$first" ]; then
		echo "The same text as $(cat "$first")."
	else
		echo "${file#./}" >"$first"
		cat "$file"
	fi
done
