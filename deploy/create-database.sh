#!/usr/bin/env bash
# Creates Keybridge's database, and a user that can reach nothing else. Running it again sets the password anew.
# The arguments go to the mariadb client, which must sign in as an administrator.
set -euo pipefail
export LC_ALL=C

# The password becomes part of a URL and of the SQL below. These characters need escaping in neither.
if [[ ! ${DB_KEYBRIDGE_PASSWORD-} =~ ^[A-Za-z0-9._~-]+$ ]]; then
	echo "DB_KEYBRIDGE_PASSWORD must consist of letters, digits and . _ ~ -; set it to the output of: openssl rand -hex 32" >&2
	exit 1
fi

mariadb "$@" <<SQL
CREATE DATABASE IF NOT EXISTS keybridge CHARACTER SET utf8mb4;
CREATE USER IF NOT EXISTS 'keybridge'@'%' IDENTIFIED BY '$DB_KEYBRIDGE_PASSWORD';
ALTER USER 'keybridge'@'%' IDENTIFIED BY '$DB_KEYBRIDGE_PASSWORD';
GRANT ALL PRIVILEGES ON keybridge.* TO 'keybridge'@'%';
SQL
echo "The database and the user keybridge are ready."
