# What `make dist` builds. .ci/run sets VERSION and always asks for a snapshot, which needs no tag and publishes nothing.
# With ONLY set to a target, the other binaries are left out.
version: 2
project_name: keybridge

snapshot:
  version_template: "{{ .Env.VERSION }}"
release:
  disable: true

before:
  hooks:
    - mkdir -p build
    - bash -o pipefail -c 'bash deploy/notices.sh > build/NOTICES'
    - bash -o pipefail -c 'bash deploy/debian/changelog.sh | gzip -9n > build/changelog.gz'

builds:
  - &build
    id: linux_amd64
    targets: [linux_amd64]
    skip: '{{ ne (envOrDefault "ONLY" "linux_amd64") "linux_amd64" }}'
    main: ./cmd/keybridge
    env: [CGO_ENABLED=0]
    flags: [-trimpath]
    ldflags: ["-s -w -X main.version={{ .Version }}"]
  - <<: *build
    id: linux_arm64
    targets: [linux_arm64]
    skip: '{{ ne (envOrDefault "ONLY" "linux_arm64") "linux_arm64" }}'
  - <<: *build
    id: darwin_amd64
    targets: [darwin_amd64]
    skip: '{{ ne (envOrDefault "ONLY" "darwin_amd64") "darwin_amd64" }}'
  - <<: *build
    id: darwin_arm64
    targets: [darwin_arm64]
    skip: '{{ ne (envOrDefault "ONLY" "darwin_arm64") "darwin_arm64" }}'

archives:
  - id: binary
    wrap_in_directory: true
    files:
      - LICENSE
      - { src: build/NOTICES, strip_parent: true }
      - README.md
      - docs
      - api/openapi.yaml
      - .env.example
  - id: shop-plugin
    meta: true
    formats: [zip]
    name_template: keybridge-shop_{{ .Version }}
    files:
      - { src: sdk/woocommerce, dst: keybridge-shop }
  - id: php-client
    meta: true
    formats: [zip]
    name_template: keybridge-php-client_{{ .Version }}
    files:
      - { src: sdk/php, dst: keybridge }

nfpms:
  - formats: [deb]
    file_name_template: "{{ .ConventionalFileName }}"
    maintainer: The Keybridge authors <keybridge@example.com>
    section: web
    priority: optional
    description: |-
      license server for people who sell WordPress plugins
      Keybridge turns WooCommerce and Stripe payments into license keys, and
      answers the plugins that activate, validate and update with them.
    dependencies: [adduser, ca-certificates, init-system-helpers (>= 1.52)]
    umask: 0o022
    contents:
      - { src: deploy/debian/keybridge.service, dst: /lib/systemd/system/keybridge.service }
      - { src: LICENSE, dst: /usr/share/doc/keybridge/copyright }
      - { src: build/NOTICES, dst: /usr/share/doc/keybridge/NOTICES }
      - { src: build/changelog.gz, dst: /usr/share/doc/keybridge/changelog.gz }
      - { src: README.md, dst: /usr/share/doc/keybridge/README.md }
      - { src: docs, dst: /usr/share/doc/keybridge/docs }
      - { src: api/openapi.yaml, dst: /usr/share/doc/keybridge/api/openapi.yaml }
      - { src: .env.example, dst: /usr/share/doc/keybridge/.env.example }
    scripts:
      postinstall: deploy/debian/postinst
      preremove: deploy/debian/prerm
      postremove: deploy/debian/postrm
    deb:
      lintian_overrides: [statically-linked-binary]

checksum:
  name_template: checksums.txt
