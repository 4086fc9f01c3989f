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
    - forbidigo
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
    # forbidigo has one list for all files, so these rules say where each of its entries holds.
    rules:
      - linters: [forbidigo]
        path: _test\.go$
      - linters: [forbidigo]
        text: a pure package
        path-except: ^(lifecycle/(alert|catalog|license|customer)|billing/(fact|rules))/
      - linters: [forbidigo]
        text: a handler
        path-except: ^(api|web|transfer)/
      - linters: [forbidigo]
        text: a handler
        path: ^(web/signin|web/wordpress|transfer/tables)/sql\.go$
  settings:
    forbidigo:
      analyze-types: true
      forbid:
        - pattern: ^(time\.(Now|Since|Until)$|clock\.Clock\b)
          msg: a pure package is given the time
        # A query can be built on these without importing GORM.
        - pattern: ^models\.DB\.(Read|Write)$
          msg: a handler holds no SQL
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
    # Tests, cmd (the wiring) and test may import any. A file obeys every rule that matches it.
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
            - keybridge/lifecycle/license # for its Status; that package is pure
            - keybridge/internal/
        alert:
          list-mode: lax
          files: ["${base-path}/lifecycle/alert/**", "!$test"]
          deny: *ours
        catalog:
          list-mode: lax
          files: ["${base-path}/lifecycle/catalog/**", "!$test"]
          deny: *ours
          allow:
            - keybridge/config
            - keybridge/internal/
        license:
          list-mode: lax
          files: ["${base-path}/lifecycle/license/**", "!$test"]
          deny: *ours
          allow:
            - keybridge/config
            - keybridge/lifecycle/catalog
            - keybridge/internal/
        customer:
          list-mode: lax
          files: ["${base-path}/lifecycle/customer/**", "!$test"]
          deny: *ours
          allow:
            - keybridge/config
            - keybridge/lifecycle/license
            - keybridge/internal/
        words:
          list-mode: lax
          files: ["${base-path}/lifecycle/words/**", "!$test"]
          deny: *ours
          allow:
            - keybridge/lifecycle/license
            - keybridge/lifecycle/customer
            - keybridge/internal/
        lifecycle:
          list-mode: lax
          files: ["${base-path}/lifecycle/*.go", "!$test"]
          deny: *ours
          allow:
            - keybridge/config
            - keybridge/models
            - keybridge/lifecycle/alert
            - keybridge/lifecycle/catalog
            - keybridge/lifecycle/license
            - keybridge/lifecycle/customer
            - keybridge/lifecycle/words
            - keybridge/internal/
        report:
          list-mode: lax
          files: ["${base-path}/lifecycle/report/**", "!$test"]
          deny: *ours
          allow:
            - keybridge/lifecycle/catalog
            - keybridge/lifecycle/license
            - keybridge/internal/
        readers:
          list-mode: lax
          files: ["${base-path}/lifecycle/lookup/**", "${base-path}/lifecycle/query/**", "!$test"]
          deny: *ours
          allow:
            - keybridge/config
            - keybridge/models
            - keybridge/lifecycle$
            - keybridge/lifecycle/catalog
            - keybridge/lifecycle/license
            - keybridge/lifecycle/customer
            - keybridge/lifecycle/report
            - keybridge/lifecycle/words
            - keybridge/internal/
        below-lifecycle:
          list-mode: lax
          files: ["${base-path}/lifecycle/**", "!$test"]
          deny: *ours
          allow:
            - keybridge/config
            - keybridge/models
            - keybridge/lifecycle
            - keybridge/internal/
        fact:
          list-mode: lax
          files: ["${base-path}/billing/fact/**", "!$test"]
          deny: *ours
          allow:
            - keybridge/config
            - keybridge/lifecycle/catalog
            - keybridge/lifecycle/license
            - keybridge/lifecycle/customer
            - keybridge/billing/fact
            - keybridge/internal/
        rules:
          list-mode: lax
          files: ["${base-path}/billing/rules/**", "!$test"]
          deny: *ours
          allow:
            - keybridge/config
            - keybridge/lifecycle/alert
            - keybridge/lifecycle/catalog
            - keybridge/lifecycle/license
            - keybridge/lifecycle/customer
            - keybridge/billing/fact
            - keybridge/billing/rules
            - keybridge/internal/
        ledger:
          list-mode: lax
          files: ["${base-path}/billing/ledger/**", "!$test"]
          deny: *ours
          allow:
            - keybridge/config
            - keybridge/models
            - keybridge/lifecycle/alert
            - keybridge/lifecycle/catalog
            - keybridge/lifecycle/license
            - keybridge/lifecycle/customer
            - keybridge/billing/fact
            - keybridge/billing/rules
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
        stores:
          list-mode: lax
          files: ["${base-path}/billing/woocommerce/**", "${base-path}/billing/stripe/**", "!$test"]
          deny:
            - { pkg: keybridge/models, desc: an adapter takes no transaction }
            - { pkg: keybridge/lifecycle$, desc: an adapter takes no transaction }
            - { pkg: keybridge/billing/ledger, desc: an adapter takes no transaction }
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
        batches:
          list-mode: lax
          files: ["${base-path}/batches/**", "!$test"]
          deny: *ours
          allow:
            - keybridge/config
            - keybridge/models
            - keybridge/lifecycle
            - keybridge/billing$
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
        brand:
          list-mode: lax
          files: ["${base-path}/brand/**", "!$test"]
          deny: *ours
          allow:
            - keybridge/config
            - keybridge/models
            - keybridge/lifecycle/license
            - keybridge/lifecycle/customer
            - keybridge/brand
            - keybridge/internal/
        notify:
          list-mode: lax
          files: ["${base-path}/notify/**", "!$test"]
          deny: *ours
          allow:
            - keybridge/config
            - keybridge/models
            - keybridge/lifecycle
            - keybridge/brand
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
            - keybridge/billing$
            - keybridge/transfer
            - keybridge/internal/
        backup:
          list-mode: lax
          files: ["${base-path}/backup/**", "!$test"]
          deny: *ours
          allow:
            - keybridge/config
            - keybridge/models
            - keybridge/lifecycle$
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
            - keybridge/brand
            - keybridge/notify
            - keybridge/batches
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
            - keybridge/brand
            - keybridge/notify
            - keybridge/batches
            - keybridge/transfer
            - keybridge/sdk
            - keybridge/web$
            - keybridge/web/
            - keybridge/internal/
        leaves:
          list-mode: lax
          files: ["${base-path}/internal/**", "!$test"]
          deny: *ours
          allow:
            - keybridge/config
            - keybridge/internal/
        test-helpers:
          list-mode: lax
          files: ["$all", "!${base-path}/test/**", "!$test"]
          deny:
            - { pkg: keybridge/test/, desc: only tests use test helpers }
        pure:
          list-mode: lax
          files:
            - "${base-path}/lifecycle/alert/**"
            - "${base-path}/lifecycle/catalog/**"
            - "${base-path}/lifecycle/license/**"
            - "${base-path}/lifecycle/customer/**"
            - "${base-path}/lifecycle/report/**"
            - "${base-path}/lifecycle/words/**"
            - "${base-path}/billing/fact/**"
            - "${base-path}/billing/rules/**"
            - "!$test"
          deny:
            - { pkg: context, desc: a pure package waits for nothing }
            - { pkg: database/sql, desc: a pure package reaches no database }
            - { pkg: gorm.io/, desc: a pure package reaches no database }
            - { pkg: net/http, desc: a pure package knows no HTTP }
        no-sql:
          list-mode: lax
          files:
            - "${base-path}/api/**"
            - "${base-path}/web/**"
            - "${base-path}/transfer/**"
            - "${base-path}/backup/**"
            - "${base-path}/billing/stripe/**"
            - "${base-path}/billing/woocommerce/**"
            - "${base-path}/webhooks/receive.go"
            - "!${base-path}/web/signin/sql.go"
            - "!$test"
          deny:
            - { pkg: database/sql, desc: SQL stands in files of its own; a handler or an adapter has none }
            - { pkg: gorm.io/, desc: SQL stands in files of its own; a handler or an adapter has none }
        gin:
          list-mode: lax
          files:
            - $all
            - "!$test"
            - "!${base-path}/api/**"
            - "!${base-path}/web/**"
            - "!${base-path}/webhooks/**"
            - "!${base-path}/cmd/**"
            - "!${base-path}/test/**"
          deny:
            - { pkg: github.com/gin-gonic/gin, desc: Gin stops at the handlers }
