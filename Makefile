VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo dev)

.PHONY: build dist test lint bench bench-million bench-import bench-backup bench-growth galera

build:
	CGO_ENABLED=0 go build -trimpath -ldflags "-X main.version=$(VERSION)" -o keybridge ./cmd/keybridge

# Needs micromamba, for GoReleaser. `make dist VERSION=1.2.0` names a version that has no tag.
dist:
	bash .ci/run dist

test:
	go test ./...

lint:
	bash .ci/run lint

# These need wrk and MariaDB. docs/reference/performance.md gives the method.
bench:
	go test ./test/bench -run '^$$' -bench 'Validation|Webhooks|Nodes' -benchtime 1x -timeout 30m

bench-million:
	go test ./test/bench -run '^$$' -bench Million -benchtime 1x -timeout 120m $(if $(KEEP),-keep $(abspath $(KEEP)))

bench-import:
	go test ./test/bench -run '^$$' -bench 'Import|Move' -benchtime 1x -timeout 60m

bench-backup:
	go test ./test/bench -run '^$$' -bench Backup -benchtime 1x -timeout 90m

bench-growth:
	go test ./test/bench -run '^$$' -bench 'Growth|CatalogMemory' -benchtime 1x -timeout 30m

# Needs Debian's mariadb-server, galera-4 and rsync.
galera:
	go test -tags galera -count 1 -v -run Galera ./test/faults
