#!/usr/bin/env bash
# Prints the changelog that Debian wants in every package. The history itself is in Git.
set -euo pipefail

cat <<TEXT
keybridge (${VERSION/-/\~}) stable; urgency=medium

  * Keybridge $VERSION.

 -- The Keybridge authors <keybridge@example.com>  $(LC_ALL=C date '+%a, %d %b %Y %T %z')
TEXT
