version: "2"

run:
  tests: true
  relative-path-mode: gomod

formatters:
  enable: [gofmt]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

linters:
  default: standard
  enable:
    - bidichk
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - gocheckcompilerdirectives
    - misspell
    - nilerr
    - nolintlint
    - revive
    - rowserrcheck
    - unconvert
    - unparam
    - usestdlibvars
    - wastedassign
  exclusions:
    presets: [std-error-handling]
  settings:
    misspell:
      locale: US
      # A license state, spelled as WooCommerce does, and the name of a protocol.
      ignore-rules: [cancelled, licenceforge]
    nolintlint:
      require-explanation: true
      require-specific: true
    revive:
      rules:
        - name: context-as-argument
          arguments: [{ allowTypesBefore: "*testing.T,testing.TB" }]
        - name: error-naming
        - name: error-return
        - name: exported
          arguments: [disableStutteringCheck]
        - name: indent-error-flow
        - name: package-comments
        - name: receiver-naming
        - name: var-naming

    # Imports never point back. Each rule lists the packages of ours that a folder may import.
    # Tests, cmd (the wiring) and test/testkit may import any.
    depguard:
      rules:
        config:
          list-mode: lax
          files: ["${base-path}/config/**", "!$test"]
          deny: &ours
            - pkg: keybridge/
              desc: imports never point back; .golangci.yml lists what each package may import
        models:
          list-mode: lax
          files: ["${base-path}/models/**", "!$test"]
          deny: *ours
          allow:
            - keybridge/config
            - keybridge/models
            - keybridge/internal/
        lifecycle:
          list-mode: lax
          files: ["${base-path}/lifecycle/**", "!$test"]
          deny: *ours
          allow:
            - keybridge/config
            - keybridge/models
            - keybridge/lifecycle
            - keybridge/internal/
        billing:
          list-mode: lax
          files: ["${base-path}/billing/**", "!$test"]
          deny: *ours
          allow:
            - keybridge/config
            - keybridge/models
            - keybridge/lifecycle
            - keybridge/billing
            - keybridge/internal/
        webhooks:
          list-mode: lax
          files: ["${base-path}/webhooks/**", "!$test"]
          deny: *ours
          allow:
            - keybridge/config
            - keybridge/models
            - keybridge/lifecycle
            - keybridge/billing
            - keybridge/webhooks
            - keybridge/internal/
        releases:
          list-mode: lax
          files: ["${base-path}/releases/**", "!$test"]
          deny: *ours
          allow:
            - keybridge/config
            - keybridge/models
            - keybridge/lifecycle
            - keybridge/releases
            - keybridge/internal/
        notify:
          list-mode: lax
          files: ["${base-path}/notify/**", "!$test"]
          deny: *ours
          allow:
            - keybridge/config
            - keybridge/models
            - keybridge/lifecycle
            - keybridge/notify
            - keybridge/internal/
        transfer:
          list-mode: lax
          files: ["${base-path}/transfer/**", "!$test"]
          deny: *ours
          allow:
            - keybridge/config
            - keybridge/models
            - keybridge/lifecycle
            - keybridge/transfer
            - keybridge/internal/
        api:
          list-mode: lax
          files: ["${base-path}/api/**", "!$test"]
          deny: *ours
          allow:
            - keybridge/config
            - keybridge/models
            - keybridge/lifecycle
            - keybridge/billing
            - keybridge/webhooks
            - keybridge/releases
            - keybridge/notify
            - keybridge/transfer
            - keybridge/api
            - keybridge/internal/
        web:
          list-mode: lax
          files: ["${base-path}/web/**", "!$test"]
          deny: *ours
          allow:
            - keybridge/config
            - keybridge/models
            - keybridge/lifecycle
            - keybridge/billing
            - keybridge/webhooks
            - keybridge/releases
            - keybridge/notify
            - keybridge/transfer
            - keybridge/web$
            - keybridge/web/
            - keybridge/internal/
        leaves:
          list-mode: lax
          files: ["${base-path}/internal/**", "!${base-path}/test/testkit/**", "!$test"]
          deny: *ours
          allow:
            - keybridge/config
            - keybridge/internal/
        test-helpers:
          list-mode: lax
          files: ["$all", "!${base-path}/test/testkit/**", "!${base-path}/test/history/**", "!$test"]
          deny:
            - { pkg: keybridge/test/history, desc: only tests use test helpers }
            - { pkg: keybridge/test/testdb, desc: only tests use test helpers }
            - { pkg: keybridge/test/testkit, desc: only tests use test helpers }
        gin:
          list-mode: lax
          files:
            - $all
            - "!$test"
            - "!${base-path}/api/**"
            - "!${base-path}/web/**"
            - "!${base-path}/webhooks/**"
            - "!${base-path}/cmd/**"
            - "!${base-path}/test/testkit/**"
          deny:
            - { pkg: github.com/gin-gonic/gin, desc: Gin stops at the handlers }
