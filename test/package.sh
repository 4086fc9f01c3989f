#!/usr/bin/env bash
# Installs the given Debian package, uses it as an admin would, and removes it. Run it as root.
set -euo pipefail
package=$(realpath "$1")
home=/var/lib/keybridge
unset "${!KEYBRIDGE_@}"
PATH=/usr/sbin:/usr/bin:/sbin:/bin

if [ -e /usr/bin/keybridge ] || [ -n "$(find $home /var/backups/keybridge -mindepth 1 2>/dev/null)" ]; then
	echo "SKIPPED: this machine has a Keybridge of its own, which the test of the package would replace." >&2
	exit
fi

fail() {
	echo "FAILED: $*" >&2
	exit 1
}

folder=$(mktemp -d) # Only root can read it.
demo=
clean_up() {
	[ -z "$demo" ] || kill "$demo" || true
	dpkg --purge keybridge >/dev/null 2>&1
	rm -rf "$folder" $home /var/backups/keybridge
	userdel keybridge
}
trap clean_up EXIT
cp "$(dirname "$0")/../cmd/keybridge/demo/catalog.yaml" "$folder"
cd "$folder"

dpkg --install "$package"
[ "$(keybridge --version)" = "$(keybridge version)" ] || fail "--version and version differ"
[ "$(stat -c '%U %a' $home)" = "keybridge 700" ] || fail "others can enter $home"
dpkg --listfiles keybridge | grep /NOTICES >/dev/null || fail "the notices are missing"

keybridge demo --addr 127.0.0.1:0 >demo.log &
demo=$!
for _ in $(seq 300); do
	grep -q 'Press Ctrl-C' demo.log && break
	sleep 0.2
done
grep 'example.com: valid' demo.log || fail "the demo validated no key: $(cat demo.log)"
grep -q 'Press Ctrl-C' demo.log || fail "the demo did not finish: $(cat demo.log)"
addr=$(grep -om1 '127.0.0.1:[0-9]*' demo.log) # This port is free once the demo has stopped.
kill "$demo"
wait "$demo"
demo=
[ -z "$(ls -A $home)" ] || fail "the demo touched the service's folder"

# Root reaches the service's installation from any folder, and its own files by relative paths.
keybridge init --shop none --url "http://$addr" --addr "$addr" </dev/null
[ "$(stat -c '%U %a' $home/.env)" = "keybridge 600" ] || fail "init left .env to others"
keybridge doctor >doctor.log || true # It misses the server, which is not running.
grep -q "$addr" doctor.log || fail "doctor looked elsewhere: $(cat doctor.log)"
keybridge catalog apply catalog.yaml
grep -q "$home/data/keybridge.db" doctor.log || fail "doctor does not say where the database is: $(cat doctor.log)"
if (cd / && setpriv --reuid nobody keybridge init </dev/null) 2>refusal; then fail "init ran without sudo"; fi
grep -q 'with sudo' refusal || fail "the refusal does not ask for sudo: $(cat refusal)"
keybridge export >licenses.csv
keybridge import licenses.csv
(cd /var/backups && keybridge backup keybridge/first.zip)
(cd $home && keybridge backup second.zip)
if keybridge backup third.zip 2>refusal; then fail "a backup went somewhere else than asked"; fi
grep -q "$folder" refusal || fail "the refusal does not name the folder: $(cat refusal)"
(umask 022 && keybridge backup - >third.zip)
[ "$(stat -c %a third.zip)" = 600 ] || fail "others can read a redirected backup"
mv $home/data/keybridge.db* "$folder"
keybridge restore third.zip
[ -z "$(find $home /var/backups/keybridge ! -user keybridge)" ] || fail "root left files among the service's"
[ ! -e data ] || fail "an installation began in the admin's folder"

# Settings of its own keep a command in its folder.
mkdir own-file own-variable
(cd own-file && touch .env && keybridge catalog apply ../catalog.yaml && [ -e data/keybridge.db ]) || fail "a .env was passed over"
(cd own-variable && KEYBRIDGE_GRACE_DAYS=5 keybridge catalog apply ../catalog.yaml && [ -e data/keybridge.db ]) || fail "a variable was passed over"

# Neither an upgrade nor a purge changes the settings, the secret or the data.
sha256sum $home/.env $home/data/keybridge.db /var/backups/keybridge/first.zip >sums
dpkg --install "$package"
dpkg --purge keybridge
sha256sum --check --quiet sums
echo "The package works."
