openapi: 3.0.3
info:
  title: Keybridge
  version: "1"
  description: >-
    A license server for WordPress plugin vendors. Fields may be added to these shapes; none is dropped or renamed.
    Client routes take JSON or a form, whatever the content type says, and ignore fields that they do not know.
servers:
  - url: /
tags:
  - { name: v1, description: "The main client protocol, compatible with Code Heaven" }
  - { name: packedge, description: For plugins written for PackEdge }
  - { name: licenceforge, description: For plugins written for LicenceForge }
  - { name: edd, description: For plugins and themes written for EDD Software Licensing }
  - { name: api-manager, description: "For plugins and themes written for WooCommerce API Manager, once that protocol is on" }
  - { name: lmfwc, description: "For plugins written for License Manager for WooCommerce, once that is on. Anything may stand before /wp-json, and a slash at the end" }
  - { name: dlm, description: "The same for Digital License Manager" }
  - { name: composer, description: A Composer repository }
  - { name: downloads, description: URLs that other answers hand out }
  - { name: admin, description: "Licenses, deliveries, alerts, the catalog, releases and webhook endpoints" }
  - { name: shop, description: For the shop plugin alone }
  - { name: operations, description: Webhooks and health }

paths:
  /v1/licenses/validate:
    post:
      operationId: validate
      tags: [v1, packedge]
      summary: Ask whether a site may use a key
      description: >-
        A body with the field `license_key` is in the PackEdge protocol. It needs no vendor key,
        gets PackEdge's answer, and its refusals also have `"success": false`.
      security: [{}, { vendorKey: [] }]
      requestBody:
        required: true
        content:
          application/json: { schema: { $ref: "#/components/schemas/ValidationRequest" } }
          application/x-www-form-urlencoded: { schema: { $ref: "#/components/schemas/ValidationRequest" } }
      responses:
        "200":
          description: The verdict, whatever it is
          content: { application/json: { schema: { $ref: "#/components/schemas/Validation" } } }
        default: { $ref: "#/components/responses/Error" }

  /v1/licenses/{key}/domains:
    post:
      operationId: activate
      tags: [v1]
      summary: Give a site a seat
      security: [{}, { vendorKey: [] }]
      parameters:
        - { $ref: "#/components/parameters/key" }
      requestBody:
        required: true
        content:
          application/json: { schema: { $ref: "#/components/schemas/ActivateRequest" } }
          application/x-www-form-urlencoded: { schema: { $ref: "#/components/schemas/ActivateRequest" } }
      responses:
        "201":
          description: The site holds a seat, new or not
          content: { application/json: { schema: { $ref: "#/components/schemas/Activated" } } }
        "403":
          description: "`license_invalid` or `expired`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        "409":
          description: "`seat_limit_exceeded`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /v1/licenses/{key}/domains/{domain}:
    delete:
      operationId: deactivate
      tags: [v1]
      summary: Release a site's seat
      security: [{}, { vendorKey: [] }]
      parameters:
        - { $ref: "#/components/parameters/key" }
        - { name: domain, in: path, required: true, schema: { $ref: "#/components/schemas/Site" } }
        - { name: product, in: query, schema: { $ref: "#/components/schemas/ProductSlug" } }
        - { name: folder, in: query, description: "The path of the site's address. By default the one in `domain`", schema: { type: string, example: /staging } }
      responses:
        "200":
          description: The site holds no seat, whether or not it did, or the seat stays with another folder that took it
          content: { application/json: { schema: { $ref: "#/components/schemas/Deactivated" } } }
        "403":
          description: "`license_invalid`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /v1/licenses/{key}/updates:
    get:
      operationId: listUpdates
      tags: [v1]
      summary: List the versions above the installed one
      security: [{}, { vendorKey: [] }]
      parameters:
        - { $ref: "#/components/parameters/key" }
        - { name: product, in: query, required: true, schema: { type: string } }
        - { name: installedVersion, in: query, required: true, schema: { type: string } }
        - { name: wpVersion, in: query, description: By default the one in WordPress's User-Agent, schema: { type: string } }
        - { name: phpVersion, in: query, schema: { type: string } }
        - { name: domain, in: query, required: true, schema: { $ref: "#/components/schemas/Site" } }
        - { $ref: "#/components/parameters/channel" }
      responses:
        "200":
          description: The highest version first
          content: { application/json: { schema: { $ref: "#/components/schemas/Updates" } } }
        "403":
          description: "`license_invalid`, `expired` (also in grace) or `domain_not_activated`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /v1/licenses/{key}/download:
    get:
      operationId: download
      tags: [v1]
      summary: Get the URL of a release's zip
      security: [{}, { vendorKey: [] }]
      parameters:
        - { $ref: "#/components/parameters/key" }
        - { name: product, in: query, required: true, schema: { type: string } }
        - { name: domain, in: query, required: true, schema: { $ref: "#/components/schemas/Site" } }
        - { name: version, in: query, description: By default the one that the site is offered, schema: { type: string } }
        - { name: wpVersion, in: query, description: By default the one in WordPress's User-Agent, schema: { type: string } }
        - { name: phpVersion, in: query, schema: { type: string } }
        - { $ref: "#/components/parameters/channel" }
      responses:
        "200":
          description: A URL that lasts 5 minutes
          content: { application/json: { schema: { $ref: "#/components/schemas/DownloadLink" } } }
        "403":
          description: "`license_invalid`, `expired` (also in grace) or `domain_not_activated`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /v1/wp/update-check:
    get:
      operationId: checkUpdate
      tags: [packedge]
      summary: Describe the site's release to WordPress
      parameters:
        - { name: slug, in: query, required: true, schema: { type: string } }
        - { name: version, in: query, description: "The installed one, also as `installed_version`. It does not change the answer", schema: { type: string } }
        - { name: wp, in: query, description: "WordPress's version, also as `wp_version`. By default the one in its User-Agent", schema: { type: string } }
        - { name: php, in: query, description: "PHP's version, also as `php_version`", schema: { type: string } }
        - { name: license_key, in: query, schema: { type: string } }
        - { name: site, in: query, schema: { $ref: "#/components/schemas/Site" } }
        - { $ref: "#/components/parameters/channel" }
      responses:
        "200":
          description: The highest release that the site can run, with a package if the license allows one
          content: { application/json: { schema: { $ref: "#/components/schemas/UpdateCheck" } } }
        "404":
          description: "`not_found`: no such product, or no release"
          content: { application/json: { schema: { $ref: "#/components/schemas/PackEdgeError" } } }
        default: { $ref: "#/components/responses/PackEdgeError" }

  /v1/wp/package/{token}/{name}:
    get:
      operationId: fetchPackage
      tags: [downloads]
      summary: The `package` URL of an update check, which lasts 7 days
      parameters:
        - { $ref: "#/components/parameters/token" }
        - { $ref: "#/components/parameters/name" }
      responses:
        "302":
          description: To a URL that lasts 5 minutes
          headers: { Location: { required: true, schema: { type: string } } }
        "402":
          description: "`expired`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        "403":
          description: "`license_invalid`, `domain_not_activated` or `link_invalid`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        "410":
          description: "`gone`: the URL is too old, or the version is withdrawn"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /v1/files/{token}/{name}:
    get:
      operationId: fetchFile
      tags: [downloads]
      summary: The 5-minute URL of a zip in the data folder
      parameters:
        - { $ref: "#/components/parameters/token" }
        - { $ref: "#/components/parameters/name" }
      responses:
        "200":
          description: The zip
          content: { application/zip: {} }
        "206":
          description: The range that was asked for
        "304":
          description: The client has it already
        "403":
          description: "`link_invalid`: the URL is changed or late"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        "410":
          description: "`gone`: the version is withdrawn"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        "416":
          description: The range is outside the file
        default: { $ref: "#/components/responses/Error" }
    head:
      operationId: probeFile
      tags: [downloads]
      summary: The zip's headers
      parameters:
        - { $ref: "#/components/parameters/token" }
        - { $ref: "#/components/parameters/name" }
      responses:
        "200":
          description: As for GET
        default: { description: As for GET }

  /v1/wp/changelog/{slug}:
    get:
      operationId: showChangelog
      tags: [downloads]
      summary: The public page of a product's changes
      parameters:
        - { $ref: "#/components/parameters/slug" }
        - { name: version, in: query, description: By default the channel's latest, schema: { type: string } }
        - { $ref: "#/components/parameters/channel" }
      responses:
        "200":
          description: A page that any site may frame
          content: { text/html: {} }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /v1/wp/images/{name}:
    get:
      operationId: showImage
      tags: [downloads]
      summary: A release's icon or banner
      parameters:
        - { $ref: "#/components/parameters/name" }
      responses:
        "200":
          description: It never changes
          content: { image/*: {} }
        default: { $ref: "#/components/responses/Error" }

  /composer/packages.json:
    get:
      operationId: listPackages
      tags: [composer]
      summary: List the versions that a site's licenses cover
      security: [{ siteAndKey: [] }]
      responses:
        "200":
          description: In Composer's format
          content: { application/json: { schema: { $ref: "#/components/schemas/ComposerPackages" } } }
        default: { $ref: "#/components/responses/ComposerError" }

  /composer/dist/{slug}/{file}:
    get:
      operationId: fetchDist
      tags: [composer]
      summary: The URL in a lock file, which does not run out
      security: [{ siteAndKey: [] }]
      parameters:
        - { $ref: "#/components/parameters/slug" }
        - { name: file, in: path, required: true, description: VERSION.zip, schema: { type: string } }
      responses:
        "302":
          description: To a URL that lasts 5 minutes
          headers: { Location: { required: true, schema: { type: string } } }
        default: { $ref: "#/components/responses/ComposerError" }

  /v1/trials:
    post:
      operationId: requestTrial
      tags: [v1]
      summary: Ask for a trial without a card
      security: [{}, { vendorKey: [] }]
      requestBody:
        required: true
        content:
          application/json: { schema: { $ref: "#/components/schemas/TrialRequest" } }
          application/x-www-form-urlencoded: { schema: { $ref: "#/components/schemas/TrialRequest" } }
      responses:
        "202":
          description: The same whether or not the address has had its trial
          content: { application/json: { schema: { $ref: "#/components/schemas/TrialRequested" } } }
        "403":
          description: "`trials_disabled`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /v1/licenses/activate:
    post:
      operationId: packEdgeActivate
      tags: [packedge]
      summary: Give a site a seat
      requestBody:
        required: true
        content:
          application/json: { schema: { $ref: "#/components/schemas/PackEdgeSeatRequest" } }
          application/x-www-form-urlencoded: { schema: { $ref: "#/components/schemas/PackEdgeSeatRequest" } }
      responses:
        "200":
          description: The site holds a seat, new or not
          content: { application/json: { schema: { $ref: "#/components/schemas/PackEdgeActivated" } } }
        "403":
          description: "`license_invalid` or `expired`"
          content: { application/json: { schema: { $ref: "#/components/schemas/PackEdgeError" } } }
        "409":
          description: "`seat_limit_exceeded`"
          content: { application/json: { schema: { $ref: "#/components/schemas/PackEdgeError" } } }
        default: { $ref: "#/components/responses/PackEdgeError" }

  /v1/licenses/deactivate:
    post:
      operationId: packEdgeDeactivate
      tags: [packedge]
      summary: Release a site's seat
      requestBody:
        required: true
        content:
          application/json: { schema: { $ref: "#/components/schemas/PackEdgeSeatRequest" } }
          application/x-www-form-urlencoded: { schema: { $ref: "#/components/schemas/PackEdgeSeatRequest" } }
      responses:
        "200":
          description: The site holds no seat, whether or not it did
          content: { application/json: { schema: { $ref: "#/components/schemas/PackEdgeDeactivated" } } }
        "403":
          description: "`license_invalid`"
          content: { application/json: { schema: { $ref: "#/components/schemas/PackEdgeError" } } }
        default: { $ref: "#/components/responses/PackEdgeError" }

  /wplf/v1/licenses/activate:
    servers: &wordpress [{ url: / }, { url: /wp-json }]
    post:
      operationId: licenceForgeActivate
      tags: [licenceforge]
      summary: Give a site a seat
      requestBody:
        required: true
        content:
          application/json: { schema: { $ref: "#/components/schemas/LicenceForgeRequest" } }
          application/x-www-form-urlencoded: { schema: { $ref: "#/components/schemas/LicenceForgeRequest" } }
      responses:
        "200":
          description: The site holds a seat, new or not
          content: { application/json: { schema: { $ref: "#/components/schemas/LicenceForgeActivated" } } }
        "403":
          description: "`wplf_activation_limit_reached`, `wplf_license_invalid` or `wplf_license_expired`"
          content: { application/json: { schema: { $ref: "#/components/schemas/WordPressError" } } }
        default: { $ref: "#/components/responses/WordPressError" }

  /wplf/v1/licenses/deactivate:
    servers: *wordpress
    post:
      operationId: licenceForgeDeactivate
      tags: [licenceforge]
      summary: Release a site's seat
      requestBody:
        required: true
        content:
          application/json: { schema: { $ref: "#/components/schemas/LicenceForgeRequest" } }
          application/x-www-form-urlencoded: { schema: { $ref: "#/components/schemas/LicenceForgeRequest" } }
      responses:
        "200":
          description: The site holds no seat, whether or not it did
          content: { application/json: { schema: { $ref: "#/components/schemas/LicenceForgeDeactivated" } } }
        "403":
          description: "`wplf_license_invalid`"
          content: { application/json: { schema: { $ref: "#/components/schemas/WordPressError" } } }
        default: { $ref: "#/components/responses/WordPressError" }

  /wplf/v1/licenses/validate:
    servers: *wordpress
    post:
      operationId: licenceForgeValidate
      tags: [licenceforge]
      summary: Ask whether a site may use a key
      requestBody:
        required: true
        content:
          application/json: { schema: { $ref: "#/components/schemas/LicenceForgeRequest" } }
          application/x-www-form-urlencoded: { schema: { $ref: "#/components/schemas/LicenceForgeRequest" } }
      responses:
        "200":
          description: The verdict, whatever it is
          content: { application/json: { schema: { $ref: "#/components/schemas/LicenceForgeVerdict" } } }
        default: { $ref: "#/components/responses/WordPressError" }

  /wplf/v1/admin/licenses/{id}/activations:
    servers: *wordpress
    get:
      operationId: licenceForgeListActivations
      tags: [licenceforge]
      summary: List every activation of a license
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/id" }
      responses:
        "200":
          description: Active and released ones, newest first
          content: { application/json: { schema: { $ref: "#/components/schemas/LicenceForgeActivations" } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/WordPressError" } } }
        default: { $ref: "#/components/responses/WordPressError" }

  /wp-json/lmfwc/v2/licenses/{key}:
    get:
      operationId: lmfwcRetrieve
      tags: [lmfwc]
      summary: Read a license, with the calling site's tokens
      security: &consumer [{ consumer: [] }, { consumerKey: [], consumerSecret: [] }]
      parameters: [{ $ref: "#/components/parameters/key" }]
      responses: &lmfwc
        "200":
          description: The license, or a refusal in the form of 3.0
          content: { application/json: { schema: { $ref: "#/components/schemas/LMFWCAnswer" } } }
        default: { $ref: "#/components/responses/LMFWCError" }

  /wp-json/lmfwc/v2/licenses/activate/{key}:
    get:
      operationId: lmfwcActivate
      tags: [lmfwc]
      summary: Give a site a seat under a new token, or revive a token
      security: *consumer
      parameters: &activation
        - { $ref: "#/components/parameters/key" }
        - { $ref: "#/components/parameters/issuedToken" }
        - { $ref: "#/components/parameters/label" }
      responses: *lmfwc

  /wp-json/lmfwc/v2/licenses/deactivate/{key}:
    get:
      operationId: lmfwcDeactivate
      tags: [lmfwc]
      summary: End a token, or without one release the calling site
      security: *consumer
      parameters: *activation
      responses: *lmfwc

  /wp-json/lmfwc/v2/licenses/validate/{key}:
    get:
      operationId: lmfwcValidate
      tags: [lmfwc]
      summary: Count a license's activations
      security: *consumer
      parameters: *activation
      responses: *lmfwc

  /wp-json/dlm/v1/licenses/{key}:
    get:
      operationId: dlmRetrieve
      tags: [dlm]
      summary: Read a license, with the calling site's live tokens
      security: *consumer
      parameters: [{ $ref: "#/components/parameters/key" }]
      responses:
        "200":
          description: The license
          content: { application/json: { schema: { $ref: "#/components/schemas/DLMRetrieved" } } }
        default: { $ref: "#/components/responses/DLMError" }

  /wp-json/dlm/v1/licenses/activate/{key}:
    get:
      operationId: dlmActivate
      tags: [dlm]
      summary: Give a site a seat under a new token, or revive a token
      security: *consumer
      parameters: *activation
      responses: &dlm
        "200":
          description: The activation, with its license
          content: { application/json: { schema: { $ref: "#/components/schemas/DLMAnswer" } } }
        default: { $ref: "#/components/responses/DLMError" }

  /wp-json/dlm/v1/licenses/deactivate/{key}:
    get:
      operationId: dlmDeactivate
      tags: [dlm]
      summary: End a token
      security: *consumer
      parameters: &byToken [{ name: key, in: path, required: true, description: The token, schema: { type: string } }]
      responses: *dlm

  /wp-json/dlm/v1/licenses/validate/{key}:
    get:
      operationId: dlmValidate
      tags: [dlm]
      summary: Read a token, in any state
      security: *consumer
      parameters: *byToken
      responses: *dlm

  /edd:
    get:
      operationId: eddGet
      <<: &eddGet
        tags: [edd]
        summary: Activate, check or deactivate a key, or ask for a version
        description: Without `edd_action`, the answer is a page that links to the portal and the dashboard.
        parameters:
          - { name: parameters, in: query, style: form, explode: true, schema: { $ref: "#/components/schemas/EDDRequest" } }
        responses: &eddResponses
          "200":
            description: The answer, also if it is a refusal
            content:
              application/json: { schema: { $ref: "#/components/schemas/EDDAnswer" } }
              text/html: {}
          default:
            description: "No verdict: 400 `invalid_request`, 413 `too_large`, 429 `rate_limited` or 503 `unavailable`."
            headers: { Retry-After: { $ref: "#/components/headers/Retry-After" } }
            content: { application/json: { schema: { $ref: "#/components/schemas/Refusal" } } }
    post:
      operationId: eddPost
      <<: &eddPost
        tags: [edd]
        summary: The same, with parameters in the body, the query or both
        requestBody:
          content:
            application/x-www-form-urlencoded: { schema: { $ref: "#/components/schemas/EDDRequest" } }
            application/json: { schema: { $ref: "#/components/schemas/EDDRequest" } }
        responses: *eddResponses

  /:
    description: With one of API Manager's values of `wc-api`, this is `/index.php`.
    get:
      operationId: eddGetFromRoot
      <<: *eddGet
      responses: &rootResponses
        "200":
          description: The answer, also if it is a refusal
          content:
            application/json:
              schema: { anyOf: [{ $ref: "#/components/schemas/EDDAnswer" }, { $ref: "#/components/schemas/APIManagerAnswer" }] }
            text/html: {}
            text/plain: {}
        default:
          description: No verdict
          headers: { Retry-After: { $ref: "#/components/headers/Retry-After" } }
          content:
            application/json:
              schema: { anyOf: [{ $ref: "#/components/schemas/Refusal" }, { $ref: "#/components/schemas/APIManagerError" }] }
    post: { operationId: eddPostToRoot, <<: *eddPost, responses: *rootResponses }

  /index.php:
    get:
      operationId: apiManagerGet
      <<: &apiManagerGet
        tags: [api-manager]
        summary: Activate, check or deactivate an instance, or ask for a version
        parameters:
          - { name: parameters, in: query, style: form, explode: true, schema: { $ref: "#/components/schemas/APIManagerRequest" } }
        responses: &apiManagerResponses
          "200":
            description: The answer, also if it is a refusal
            content:
              application/json: { schema: { $ref: "#/components/schemas/APIManagerAnswer" } }
              text/plain:
                schema:
                  type: string
                  description: Of `pluginupdatecheck` and `plugininformation`. A serialized PHP object with the fields of `package` or `info`, `icons` and `banners`
          "404": { description: "The protocol is off, or `wc-api` is none of its own" }
          default:
            description: "No verdict: 400 `invalid_request`, 413 `too_large`, 429 `rate_limited` or 503 `unavailable`."
            headers: { Retry-After: { $ref: "#/components/headers/Retry-After" } }
            content: { application/json: { schema: { $ref: "#/components/schemas/APIManagerError" } } }
    post:
      operationId: apiManagerPost
      <<: &apiManagerPost
        tags: [api-manager]
        summary: The same, with parameters in the body, the query or both
        requestBody:
          content:
            application/x-www-form-urlencoded: { schema: { $ref: "#/components/schemas/APIManagerRequest" } }
        responses: *apiManagerResponses

  /wc-api/{api}:
    servers: [{ url: / }, { url: /index.php }]
    parameters:
      - { name: api, in: path, required: true, schema: { $ref: "#/components/schemas/APIManagerName" } }
    get: { operationId: apiManagerGetByPath, <<: *apiManagerGet }
    post: { operationId: apiManagerPostByPath, <<: *apiManagerPost }

  /admin/v1/overview:
    get:
      operationId: showOverview
      tags: [admin]
      summary: Sum up the installation
      security: [{ adminToken: [] }]
      responses:
        "200":
          description: What the dashboard's first page shows
          content: { application/json: { schema: { $ref: "#/components/schemas/Overview" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/overview/expiring:
    get:
      operationId: listExpiring
      tags: [admin]
      summary: List the licenses that end within 30 days, the first to end first
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/limit" }
        - { $ref: "#/components/parameters/cursor" }
      responses:
        "200":
          description: One page
          content: { application/json: { schema: { $ref: "#/components/schemas/Licenses" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/reports:
    get:
      operationId: showReport
      tags: [admin]
      summary: Give renewal rate, trial conversion and the versions in use
      description: docs/reference/reports.md defines each figure.
      security: [{ adminToken: [] }]
      parameters:
        - { name: product, in: query, description: A slug; by default all products together, schema: { type: string } }
        - { name: month, in: query, description: By default the present one, schema: { type: string, example: 2026-07 } }
      responses:
        "200":
          description: The rates of the 12 months up to that month, and its versions
          content: { application/json: { schema: { $ref: "#/components/schemas/Report" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/licenses:
    get:
      operationId: listLicenses
      tags: [admin]
      summary: List and search licenses
      security: [{ adminToken: [] }]
      parameters:
        - { name: status, in: query, schema: { $ref: "#/components/schemas/State" } }
        - { name: product, in: query, schema: { type: string } }
        - { $ref: "#/components/parameters/q" }
        - { $ref: "#/components/parameters/deal" }
        - { $ref: "#/components/parameters/unclaimed" }
        - { $ref: "#/components/parameters/batch" }
        - { $ref: "#/components/parameters/outcome" }
        - { $ref: "#/components/parameters/limit" }
        - { $ref: "#/components/parameters/cursor" }
      responses:
        "200":
          description: One page, with masked keys
          content: { application/json: { schema: { $ref: "#/components/schemas/Licenses" } } }
        default: { $ref: "#/components/responses/Error" }
    post:
      operationId: issueLicense
      tags: [admin]
      summary: Issue a license by hand
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/dry_run" }
      requestBody:
        required: true
        content:
          application/json: { schema: { $ref: "#/components/schemas/IssueRequest" } }
      responses:
        "200":
          description: The answer of a dry run
          content: { application/json: { schema: { $ref: "#/components/schemas/DryRun" } } }
        "201":
          description: The license, with its full key
          content: { application/json: { schema: { $ref: "#/components/schemas/License" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/export:
    get:
      operationId: exportLicenses
      tags: [admin]
      summary: Export licenses as CSV
      security: [{ adminToken: [] }]
      parameters:
        - { name: status, in: query, schema: { $ref: "#/components/schemas/State" } }
        - { name: product, in: query, schema: { type: string } }
        - { $ref: "#/components/parameters/q" }
        - { $ref: "#/components/parameters/deal" }
        - { $ref: "#/components/parameters/unclaimed" }
        - { $ref: "#/components/parameters/batch" }
        - { $ref: "#/components/parameters/outcome" }
      responses:
        "200":
          description: Every license that the search finds, oldest first, with full keys, as `keybridge import` reads them
          content: { text/csv: { schema: { type: string } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/licenses/{id}:
    get:
      operationId: showLicense
      tags: [admin]
      summary: Show a license
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/id" }
      responses:
        "200":
          description: The license, with its full key
          content: { application/json: { schema: { $ref: "#/components/schemas/License" } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }
    patch:
      operationId: editLicense
      tags: [admin]
      summary: Change a license
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/id" }
        - { $ref: "#/components/parameters/dry_run" }
      requestBody:
        required: true
        content:
          application/json: { schema: { $ref: "#/components/schemas/EditRequest" } }
      responses:
        "200":
          description: The license, with its full key
          content: { application/json: { schema: { oneOf: [{ $ref: "#/components/schemas/License" }, { $ref: "#/components/schemas/DryRun" }] } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        "409":
          description: "`wplf_invalid_transition`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/licenses/{id}/hand-over:
    post:
      operationId: handOver
      tags: [admin]
      summary: Give a license to someone else, and mail them its key
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/id" }
      requestBody:
        required: true
        content:
          application/json: { schema: { $ref: "#/components/schemas/HandOverRequest" } }
      responses:
        "200":
          description: The license, with its new owner
          content: { application/json: { schema: { $ref: "#/components/schemas/License" } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/licenses/{id}/replace-key:
    post:
      operationId: replaceKey
      tags: [admin]
      summary: Replace a leaked key, and release its sites
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/id" }
        - { $ref: "#/components/parameters/dry_run" }
      responses:
        "200":
          description: The license, with its new key
          content: { application/json: { schema: { oneOf: [{ $ref: "#/components/schemas/License" }, { $ref: "#/components/schemas/DryRun" }] } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        "409":
          description: "`wplf_invalid_transition`, for a cancelled license"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/licenses/{id}/resend-key:
    post:
      operationId: resendKey
      tags: [admin]
      summary: Mail the key to its owner again
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/id" }
      responses:
        "200":
          description: The mail is queued
          content: { application/json: { schema: { $ref: "#/components/schemas/Queued" } } }
        "409":
          description: "`conflict`, if the license is cancelled or its owner has no address"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/licenses/{id}/erase-customer:
    post:
      operationId: eraseCustomer
      tags: [admin]
      summary: Erase the personal data of a license's owner
      description: >-
        It covers every license of that e-mail address, and cannot be undone. The licenses keep working.
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/id" }
      responses:
        "200":
          description: The license, without its customer's details
          content: { application/json: { schema: { $ref: "#/components/schemas/License" } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/licenses/{id}/activations:
    get:
      operationId: listActivations
      tags: [admin]
      summary: List a license's present and past activations
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/id" }
        - { $ref: "#/components/parameters/limit" }
        - { $ref: "#/components/parameters/cursor" }
      responses:
        "200":
          description: One page
          content: { application/json: { schema: { $ref: "#/components/schemas/Activations" } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/licenses/{id}/events:
    get:
      operationId: listEvents
      tags: [admin]
      summary: List a license's history
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/id" }
        - { $ref: "#/components/parameters/limit" }
        - { $ref: "#/components/parameters/cursor" }
      responses:
        "200":
          description: One page
          content: { application/json: { schema: { $ref: "#/components/schemas/Events" } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/licenses/{id}/payments:
    get:
      operationId: listPayments
      tags: [admin]
      summary: List the orders behind a license
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/id" }
        - { $ref: "#/components/parameters/limit" }
        - { $ref: "#/components/parameters/cursor" }
      responses:
        "200":
          description: One page
          content: { application/json: { schema: { $ref: "#/components/schemas/Payments" } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/licenses/{id}/purchases:
    get:
      operationId: listPurchases
      tags: [admin]
      summary: List what was bought for a license and why it went there, the latest payment first
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/id" }
        - { $ref: "#/components/parameters/limit" }
        - { $ref: "#/components/parameters/cursor" }
      responses:
        "200":
          description: One page
          content: { application/json: { schema: { $ref: "#/components/schemas/Purchases" } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/purchases/{id}/move:
    post:
      operationId: movePurchase
      tags: [admin]
      summary: Move a purchase to another license of its product, or to a key of its own
      description: >-
        Both licenses are worked out again, and later webhooks do not move it back. A license that is left with no purchase expires.
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/id" }
        - { $ref: "#/components/parameters/dry_run" }
      requestBody:
        required: true
        content:
          application/json: { schema: { $ref: "#/components/schemas/MoveRequest" } }
      responses:
        "200":
          description: Both licenses, before and after
          content: { application/json: { schema: { $ref: "#/components/schemas/Move" } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        "409":
          description: "`conflict`, if the payment was taken back"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/count:
    get:
      operationId: countLicenses
      tags: [admin]
      summary: Count the licenses that a filter finds
      security: [{ adminToken: [] }]
      parameters:
        - { name: status, in: query, schema: { $ref: "#/components/schemas/State" } }
        - { name: product, in: query, schema: { type: string } }
        - { $ref: "#/components/parameters/q" }
        - { $ref: "#/components/parameters/deal" }
        - { $ref: "#/components/parameters/unclaimed" }
        - { $ref: "#/components/parameters/batch" }
        - { $ref: "#/components/parameters/outcome" }
      responses:
        "200":
          description: How many an export would have
          content: { application/json: { schema: { $ref: "#/components/schemas/Count" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/batches:
    get:
      operationId: listBatches
      tags: [admin]
      summary: List the batches that were started
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/limit" }
        - { $ref: "#/components/parameters/cursor" }
      responses:
        "200":
          description: One page
          content: { application/json: { schema: { $ref: "#/components/schemas/Batches" } } }
        default: { $ref: "#/components/responses/Error" }
    post:
      operationId: draftBatch
      tags: [admin]
      summary: Draft an action on all that a filter finds
      security: [{ adminToken: [] }]
      requestBody:
        required: true
        content:
          application/json: { schema: { $ref: "#/components/schemas/BatchRequest" } }
      responses:
        "201":
          description: The draft, with its numbers. Nothing changes until it is started
          content: { application/json: { schema: { $ref: "#/components/schemas/Batch" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/deals:
    post:
      operationId: draftDeal
      tags: [admin]
      summary: Draft the issue of a deal's keys
      security: [{ adminToken: [] }]
      requestBody:
        required: true
        content:
          application/json: { schema: { $ref: "#/components/schemas/DealRequest" } }
      responses:
        "201":
          description: The draft. Nothing is issued until it is started
          content: { application/json: { schema: { $ref: "#/components/schemas/Batch" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/batches/{id}:
    get:
      operationId: showBatch
      tags: [admin]
      summary: Show a batch and its progress
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/id" }
      responses:
        "200":
          description: The batch
          content: { application/json: { schema: { $ref: "#/components/schemas/Batch" } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/batches/{id}/start:
    post:
      operationId: startBatch
      tags: [admin]
      summary: Start a draft
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/id" }
      responses:
        "200":
          description: The batch. Repeating the call changes nothing. A draft that is empty or over an hour old is a `conflict`
          content: { application/json: { schema: { $ref: "#/components/schemas/Batch" } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/batches/{id}/stop:
    post:
      operationId: stopBatch
      tags: [admin]
      summary: Stop a running batch for good
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/id" }
      responses:
        "200":
          description: The batch. What it has done stays
          content: { application/json: { schema: { $ref: "#/components/schemas/Batch" } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/batches/{id}/keys:
    get:
      operationId: downloadKeys
      tags: [admin]
      summary: Download the keys that a deal's batch issued
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/id" }
      responses:
        "200":
          description: One key on each line. Until the batch is over, this is a `conflict`
          content: { text/csv: { schema: { type: string } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/recalculate:
    post:
      operationId: recalculate
      tags: [admin]
      summary: Work purchases out again with today's catalog
      description: >-
        Admins' edits stay, and no mail is sent. It may take up to 15 minutes. If it is cut off, asking again does the rest.
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/dry_run" }
      requestBody:
        required: true
        content:
          application/json: { schema: { $ref: "#/components/schemas/RecalculateRequest" } }
      responses:
        "200":
          description: The licenses that change
          content: { application/json: { schema: { $ref: "#/components/schemas/Recalculation" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/licenses/{id}/downloads:
    get:
      operationId: listDownloads
      tags: [admin]
      summary: List a license's downloads
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/id" }
        - { $ref: "#/components/parameters/limit" }
        - { $ref: "#/components/parameters/cursor" }
      responses:
        "200":
          description: One page
          content: { application/json: { schema: { $ref: "#/components/schemas/Downloads" } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/customers/{id}:
    get:
      operationId: showCustomer
      tags: [admin]
      summary: Show a customer. Their lists cover every customer record with the same address
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/id" }
      responses:
        "200":
          description: The customer
          content: { application/json: { schema: { $ref: "#/components/schemas/Customer" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/customers/{id}/licenses:
    get:
      operationId: listCustomerLicenses
      tags: [admin]
      summary: List a customer's licenses
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/id" }
        - { $ref: "#/components/parameters/limit" }
        - { $ref: "#/components/parameters/cursor" }
      responses:
        "200":
          description: One page
          content: { application/json: { schema: { $ref: "#/components/schemas/Licenses" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/customers/{id}/payments:
    get:
      operationId: listCustomerPayments
      tags: [admin]
      summary: List the payments behind a customer's licenses
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/id" }
        - { $ref: "#/components/parameters/limit" }
        - { $ref: "#/components/parameters/cursor" }
      responses:
        "200":
          description: One page
          content: { application/json: { schema: { $ref: "#/components/schemas/Payments" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/customers/{id}/activations:
    get:
      operationId: listCustomerActivations
      tags: [admin]
      summary: List a customer's active sites
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/id" }
        - { $ref: "#/components/parameters/limit" }
        - { $ref: "#/components/parameters/cursor" }
      responses:
        "200":
          description: One page
          content: { application/json: { schema: { $ref: "#/components/schemas/Activations" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/customers/{id}/mails:
    get:
      operationId: listCustomerMails
      tags: [admin]
      summary: List the mail that a customer was sent
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/id" }
        - { $ref: "#/components/parameters/limit" }
        - { $ref: "#/components/parameters/cursor" }
      responses:
        "200":
          description: One page
          content: { application/json: { schema: { $ref: "#/components/schemas/SentMails" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/customers/{id}/notes:
    get:
      operationId: listNotes
      tags: [admin]
      summary: List the team's notes on a customer
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/id" }
        - { $ref: "#/components/parameters/limit" }
        - { $ref: "#/components/parameters/cursor" }
      responses:
        "200":
          description: One page
          content: { application/json: { schema: { $ref: "#/components/schemas/Notes" } } }
        default: { $ref: "#/components/responses/Error" }
    post:
      operationId: addNote
      tags: [admin]
      summary: Write a note
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/id" }
      requestBody:
        required: true
        content: { application/json: { schema: { type: object, required: [text], properties: { text: { type: string, maxLength: 5000 } } } } }
      responses:
        "201":
          description: The note
          content: { application/json: { schema: { $ref: "#/components/schemas/Note" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/customers/{id}/notes/{note}:
    delete:
      operationId: removeNote
      tags: [admin]
      summary: Delete a note
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/id" }
        - { name: note, in: path, required: true, schema: { type: integer } }
      responses:
        "200":
          description: As it was
          content: { application/json: { schema: { $ref: "#/components/schemas/Note" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/customers/{id}/erase:
    post:
      operationId: eraseCustomerByID
      tags: [admin]
      summary: Erase a customer's personal data, notes and mail
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/id" }
      responses:
        "200":
          description: What is left
          content: { application/json: { schema: { $ref: "#/components/schemas/Customer" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/licenses/{id}/blocks:
    get:
      operationId: listBlocks
      tags: [admin]
      summary: List the sites that are blocked from a license
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/id" }
        - { $ref: "#/components/parameters/limit" }
        - { $ref: "#/components/parameters/cursor" }
      responses:
        "200":
          description: One page
          content: { application/json: { schema: { $ref: "#/components/schemas/Blocks" } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }
    post:
      operationId: blockSite
      tags: [admin]
      summary: Block a site from a license, and release its seats
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/id" }
        - { $ref: "#/components/parameters/dry_run" }
      requestBody:
        required: true
        content:
          application/json: { schema: { $ref: "#/components/schemas/BlockRequest" } }
      responses:
        "200":
          description: The answer of a dry run
          content: { application/json: { schema: { $ref: "#/components/schemas/DryRun" } } }
        "201":
          description: The site is blocked, or was already
          content: { application/json: { schema: { $ref: "#/components/schemas/Block" } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        "409":
          description: "`wplf_invalid_transition` for a cancelled license, or `conflict` beyond 1,000 blocked sites"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/licenses/{id}/blocks/{host}:
    delete:
      operationId: unblockSite
      tags: [admin]
      summary: Unblock a site, which gives it no seat
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/id" }
        - { name: host, in: path, required: true, schema: { type: string } }
      responses:
        "200":
          description: The site is no longer blocked
          content: { application/json: { schema: { $ref: "#/components/schemas/Block" } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/licenses/{id}/bring-back:
    post:
      operationId: bringBack
      tags: [admin]
      summary: Bring back the sites of a license's last release
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/id" }
      responses:
        "200":
          description: What became of each site
          content: { application/json: { schema: { $ref: "#/components/schemas/Return" } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        "409":
          description: "`conflict` if there are none or grace is over, or `wplf_invalid_transition` for a cancelled license"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/activations/{id}/bring-back:
    post:
      operationId: bringBackSite
      tags: [admin]
      summary: Bring back one released site
      security: [{ adminToken: [] }]
      parameters:
        - { name: id, in: path, required: true, schema: { $ref: "#/components/schemas/ActivationID" } }
      responses:
        "200":
          description: The site has its seat
          content: { application/json: { schema: { $ref: "#/components/schemas/Return" } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        "409":
          description: "`conflict` with the obstacle, or `wplf_invalid_transition` for a cancelled license"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/suspects:
    get:
      operationId: listSuspects
      tags: [admin]
      summary: List the licenses that look abused
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/limit" }
        - { $ref: "#/components/parameters/cursor" }
      responses:
        "200":
          description: One page, with masked keys
          content: { application/json: { schema: { $ref: "#/components/schemas/Suspects" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/activations/{id}:
    delete:
      operationId: releaseActivation
      tags: [admin]
      summary: Release one site
      security: [{ adminToken: [] }]
      parameters:
        - { name: id, in: path, required: true, schema: { $ref: "#/components/schemas/ActivationID" } }
        - { $ref: "#/components/parameters/dry_run" }
      responses:
        "200":
          description: The released activation
          content: { application/json: { schema: { oneOf: [{ $ref: "#/components/schemas/Activation" }, { $ref: "#/components/schemas/DryRun" }] } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/deliveries:
    get:
      operationId: listDeliveries
      tags: [admin]
      summary: List incoming webhooks
      security: [{ adminToken: [] }]
      parameters:
        - { name: status, in: query, schema: { $ref: "#/components/schemas/DeliveryStatus" } }
        - { $ref: "#/components/parameters/limit" }
        - { $ref: "#/components/parameters/cursor" }
      responses:
        "200":
          description: One page
          content: { application/json: { schema: { $ref: "#/components/schemas/Deliveries" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/deliveries/{id}/retry:
    post:
      operationId: retryDelivery
      tags: [admin]
      summary: Process a delivery again
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/id" }
      responses:
        "200":
          description: The delivery, queued
          content: { application/json: { schema: { $ref: "#/components/schemas/Delivery" } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        "409":
          description: "`conflict`, if the delivery's body has been erased"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/alerts:
    get:
      operationId: listAlerts
      tags: [admin]
      summary: List open alerts
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/limit" }
        - { $ref: "#/components/parameters/cursor" }
      responses:
        "200":
          description: One page
          content: { application/json: { schema: { $ref: "#/components/schemas/Alerts" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/alerts/{id}:
    delete:
      operationId: dismissAlert
      tags: [admin]
      summary: Dismiss an alert
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/id" }
      responses:
        "200":
          description: The alert is closed
          content: { application/json: { schema: { $ref: "#/components/schemas/Dismissed" } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/alerts/{id}/place:
    post:
      operationId: placeAddon
      tags: [admin]
      summary: Choose the license for the add-on of an `unplaced_addon` alert
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/id" }
      requestBody:
        required: true
        content:
          application/json: { schema: { $ref: "#/components/schemas/PlaceRequest" } }
      responses:
        "200":
          description: The license, with the added seats
          content: { application/json: { schema: { $ref: "#/components/schemas/License" } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/catalog:
    get:
      operationId: showCatalog
      tags: [admin]
      summary: Show the catalog
      security: [{ adminToken: [] }]
      responses:
        "200":
          description: The catalog, in a form that PUT accepts
          content: { application/json: { schema: { $ref: "#/components/schemas/Catalog" } } }
        default: { $ref: "#/components/responses/Error" }
    put:
      operationId: applyCatalog
      tags: [admin]
      summary: Create and update products and plans
      description: >-
        Deletes nothing, and applies all of the body or none of it. At most 4 MiB.
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/dry_run" }
      requestBody:
        required: true
        content:
          application/json: { schema: { $ref: "#/components/schemas/Catalog" } }
          application/yaml: { schema: { $ref: "#/components/schemas/Catalog" } }
      responses:
        "200":
          description: The whole catalog as it now stands
          content: { application/json: { schema: { oneOf: [{ $ref: "#/components/schemas/Catalog" }, { $ref: "#/components/schemas/DryRun" }] } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/products/{slug}:
    delete:
      operationId: deleteProduct
      tags: [admin]
      summary: Delete a product that nothing uses, with its plans
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/slug" }
        - { $ref: "#/components/parameters/dry_run" }
      responses:
        "200":
          description: The whole catalog as it now stands
          content: { application/json: { schema: { oneOf: [{ $ref: "#/components/schemas/Catalog" }, { $ref: "#/components/schemas/DryRun" }] } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        "409":
          description: "`conflict`, with what uses it"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/products/{slug}/plans/{plan}:
    delete:
      operationId: deletePlan
      tags: [admin]
      summary: Delete a plan that nothing uses
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/slug" }
        - { name: plan, in: path, required: true, schema: { type: string } }
        - { $ref: "#/components/parameters/dry_run" }
      responses:
        "200":
          description: The whole catalog as it now stands
          content: { application/json: { schema: { oneOf: [{ $ref: "#/components/schemas/Catalog" }, { $ref: "#/components/schemas/DryRun" }] } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        "409":
          description: "`conflict`, with what uses it"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/products/{slug}/releases:
    get:
      operationId: listReleases
      tags: [admin]
      summary: List a product's releases, the last published first
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/slug" }
        - { $ref: "#/components/parameters/limit" }
        - { $ref: "#/components/parameters/cursor" }
      responses:
        "200":
          description: One page
          content: { application/json: { schema: { $ref: "#/components/schemas/Releases" } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }
    post:
      operationId: publishRelease
      tags: [admin]
      summary: Publish a zip
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/slug" }
        - { name: rollout, in: query, schema: { $ref: "#/components/schemas/Rollout" } }
        - { name: force, in: query, description: "Publish even if the folder, main file or signers differ from the last release's", schema: { type: boolean } }
        - { name: X-Content-Signature, in: header, description: "A line of the .sig file. For several, repeat the header or join them with commas", schema: { type: string } }
      requestBody:
        required: true
        description: At most 256 MiB, and 1 GiB unpacked
        content: { application/zip: { schema: { type: string, format: binary } } }
      responses:
        "201":
          description: Published, now or before
          content: { application/json: { schema: { $ref: "#/components/schemas/Release" } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        "409":
          description: "`conflict`: the version exists with other content"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/products/{slug}/releases/{version}:
    patch:
      operationId: editRelease
      tags: [admin]
      summary: Change a version's rollout, withdraw it, or bring it back
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/slug" }
        - { name: version, in: path, required: true, schema: { type: string } }
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                rollout: { $ref: "#/components/schemas/Rollout" }
                withdrawn: { type: boolean }
      responses:
        "200":
          description: As it now stands
          content: { application/json: { schema: { $ref: "#/components/schemas/Release" } } }
        default: { $ref: "#/components/responses/Error" }
    delete:
      operationId: withdrawRelease
      tags: [admin]
      summary: Stop offering and serving a version
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/slug" }
        - { name: version, in: path, required: true, schema: { type: string } }
      responses:
        "200":
          description: Withdrawn, now or before
          content: { application/json: { schema: { $ref: "#/components/schemas/Release" } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/brand:
    get:
      operationId: showBrand
      tags: [admin]
      summary: Show how the vendor appears to customers
      security: [{ adminToken: [] }]
      responses:
        "200":
          description: The brand
          content: { application/json: { schema: { $ref: "#/components/schemas/Brand" } } }
        default: { $ref: "#/components/responses/Error" }
    patch:
      operationId: editBrand
      tags: [admin]
      summary: Change the brand
      security: [{ adminToken: [] }]
      requestBody:
        required: true
        content:
          application/json: { schema: { $ref: "#/components/schemas/EditBrandRequest" } }
      responses:
        "200":
          description: The brand
          content: { application/json: { schema: { $ref: "#/components/schemas/Brand" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/brand/logo:
    put:
      operationId: setLogo
      tags: [admin]
      summary: Set the logo from a PNG, JPEG, GIF or WebP of up to 2 MiB
      security: [{ adminToken: [] }]
      requestBody:
        required: true
        content:
          application/octet-stream: { schema: { type: string, format: binary } }
      responses:
        "200":
          description: The brand
          content: { application/json: { schema: { $ref: "#/components/schemas/Brand" } } }
        default: { $ref: "#/components/responses/Error" }
    delete:
      operationId: removeLogo
      tags: [admin]
      summary: Remove the logo
      security: [{ adminToken: [] }]
      responses:
        "200":
          description: The brand
          content: { application/json: { schema: { $ref: "#/components/schemas/Brand" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/languages:
    get:
      operationId: listLanguages
      tags: [admin]
      summary: List the languages of the portal and mail
      security: [{ adminToken: [] }]
      responses:
        "200":
          description: All of them
          content: { application/json: { schema: { $ref: "#/components/schemas/Languages" } } }
        default: { $ref: "#/components/responses/Error" }
    post:
      operationId: addTranslation
      tags: [admin]
      summary: Add or correct the language that a .po file names
      security: [{ adminToken: [] }]
      requestBody:
        required: true
        content:
          application/octet-stream: { schema: { type: string, format: binary } }
      responses:
        "200":
          description: The language
          content: { application/json: { schema: { $ref: "#/components/schemas/Language" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/languages/{language}:
    get:
      operationId: exportTranslation
      tags: [admin]
      summary: Get a language's .po file
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/language" }
      responses:
        "200":
          description: All strings, with the translations in use
          content: { text/plain: { schema: { type: string } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }
    delete:
      operationId: removeTranslation
      tags: [admin]
      summary: Remove the vendor's file for a language
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/language" }
      responses:
        "200":
          description: The languages that are left
          content: { application/json: { schema: { $ref: "#/components/schemas/Languages" } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        "409":
          description: "`conflict`: the default language would be gone"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/translation-template:
    get:
      operationId: showTranslationTemplate
      tags: [admin]
      summary: Get the .pot file from which a new translation begins
      security: [{ adminToken: [] }]
      responses:
        "200":
          description: All strings
          content: { text/plain: { schema: { type: string } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/mail-templates:
    get:
      operationId: listMailTemplates
      tags: [admin]
      summary: List customers' mails in a language
      security: [{ adminToken: [] }]
      parameters:
        - { name: language, in: query, description: Without it the default language, schema: { type: string } }
      responses:
        "200":
          description: All of them
          content: { application/json: { schema: { $ref: "#/components/schemas/MailTemplates" } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/mail-templates/{mail}/{language}:
    get:
      operationId: showMailTemplate
      tags: [admin]
      summary: Show a mail's subject and opening text
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/mail" }
        - { $ref: "#/components/parameters/language" }
      responses:
        "200":
          description: The template
          content: { application/json: { schema: { $ref: "#/components/schemas/MailTemplate" } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }
    patch:
      operationId: editMailTemplate
      tags: [admin]
      summary: Change either or both
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/mail" }
        - { $ref: "#/components/parameters/language" }
      requestBody:
        required: true
        content:
          application/json: { schema: { $ref: "#/components/schemas/MailTextRequest" } }
      responses:
        "200":
          description: The template
          content: { application/json: { schema: { $ref: "#/components/schemas/MailTemplate" } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }
    delete:
      operationId: resetMailTemplate
      tags: [admin]
      summary: Bring the standard text back
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/mail" }
        - { $ref: "#/components/parameters/language" }
      responses:
        "200":
          description: The template
          content: { application/json: { schema: { $ref: "#/components/schemas/MailTemplate" } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/mail-templates/{mail}/{language}/preview:
    post:
      operationId: previewMail
      tags: [admin]
      summary: Show the mail for a made-up license, and save nothing
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/mail" }
        - { $ref: "#/components/parameters/language" }
      requestBody:
        required: true
        content:
          application/json: { schema: { $ref: "#/components/schemas/MailTextRequest" } }
      responses:
        "200":
          description: The mail
          content: { application/json: { schema: { $ref: "#/components/schemas/MailPreview" } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/mail-templates/{mail}/{language}/test:
    post:
      operationId: sendTestMail
      tags: [admin]
      summary: Send that mail at once, and save nothing
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/mail" }
        - { $ref: "#/components/parameters/language" }
      requestBody:
        required: true
        content:
          application/json: { schema: { $ref: "#/components/schemas/TestMailRequest" } }
      responses:
        "200":
          description: The mail server has taken it
          content: { application/json: { schema: { $ref: "#/components/schemas/TestMail" } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        "409":
          description: "`conflict`: mail is off, or its server is down or refuses"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/webhook-endpoints:
    get:
      operationId: listEndpoints
      tags: [admin]
      summary: List the endpoints of outgoing webhooks
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/limit" }
        - { $ref: "#/components/parameters/cursor" }
      responses:
        "200":
          description: One page, without secrets
          content: { application/json: { schema: { $ref: "#/components/schemas/Endpoints" } } }
        default: { $ref: "#/components/responses/Error" }
    post:
      operationId: addEndpoint
      tags: [admin]
      summary: Add an endpoint
      security: [{ adminToken: [] }]
      requestBody:
        required: true
        content:
          application/json: { schema: { $ref: "#/components/schemas/AddEndpointRequest" } }
      responses:
        "201":
          description: The endpoint, with its secret
          content: { application/json: { schema: { $ref: "#/components/schemas/Endpoint" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/webhook-endpoints/{id}:
    get:
      operationId: showEndpoint
      tags: [admin]
      summary: Show an endpoint
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/id" }
      responses:
        "200":
          description: The endpoint, with its secret
          content: { application/json: { schema: { $ref: "#/components/schemas/Endpoint" } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }
    patch:
      operationId: editEndpoint
      tags: [admin]
      summary: Change an endpoint, and try its waiting messages at once
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/id" }
      requestBody:
        required: true
        content:
          application/json: { schema: { $ref: "#/components/schemas/EditEndpointRequest" } }
      responses:
        "200":
          description: The endpoint, with its secret
          content: { application/json: { schema: { $ref: "#/components/schemas/Endpoint" } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }
    delete:
      operationId: removeEndpoint
      tags: [admin]
      summary: Remove an endpoint and its messages
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/id" }
      responses:
        "200":
          description: It is gone
          content: { application/json: { schema: { $ref: "#/components/schemas/Removed" } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/webhook-endpoints/{id}/messages:
    get:
      operationId: listMessages
      tags: [admin]
      summary: List an endpoint's messages of the last 30 days
      security: [{ adminToken: [] }]
      parameters:
        - { $ref: "#/components/parameters/id" }
        - { $ref: "#/components/parameters/limit" }
        - { $ref: "#/components/parameters/cursor" }
      responses:
        "200":
          description: One page
          content: { application/json: { schema: { $ref: "#/components/schemas/Messages" } } }
        "404":
          description: "`not_found`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /admin/v1/clock:
    put:
      operationId: setClock
      tags: [admin]
      summary: Stop the clock at a time, and run the jobs that are then due
      security: [{ adminToken: [] }]
      requestBody:
        required: true
        content:
          application/json: { schema: { $ref: "#/components/schemas/Clock" } }
      responses:
        "200":
          description: The jobs have run
          content: { application/json: { schema: { $ref: "#/components/schemas/Clock" } } }
        "404":
          description: "`not_found`, unless the server runs with `--test-clock`"
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        default: { $ref: "#/components/responses/Error" }

  /shop/v1/ping:
    post:
      operationId: shopPing
      tags: [shop]
      summary: Try the connection
      security: [{ shopToken: [], shopAddress: [] }]
      requestBody: { content: { application/json: { schema: { type: object } } } }
      responses:
        "200":
          description: The answer
          content: { application/json: { schema: { type: object, required: [ok], properties: { ok: { type: boolean } } } } }
        default: { $ref: "#/components/responses/Error" }

  /shop/v1/licenses:
    post:
      operationId: shopLicenses
      tags: [shop]
      summary: List an account's licenses, with their keys
      security: [{ shopToken: [], shopAddress: [] }]
      requestBody: { content: { application/json: { schema: { $ref: "#/components/schemas/ShopRequest" } } } }
      responses:
        "200":
          description: The answer
          content: { application/json: { schema: { $ref: "#/components/schemas/ShopLicenses" } } }
        default: { $ref: "#/components/responses/Error" }

  /shop/v1/release-site:
    post:
      operationId: shopReleaseSite
      tags: [shop]
      summary: Release a site of one of an account's licenses
      security: [{ shopToken: [], shopAddress: [] }]
      requestBody: { content: { application/json: { schema: { $ref: "#/components/schemas/ShopRequest" } } } }
      responses:
        "200":
          description: The answer
          content: { application/json: { schema: { type: object, required: [released], properties: { released: { type: boolean } } } } }
        default: { $ref: "#/components/responses/Error" }

  /shop/v1/order:
    post:
      operationId: shopOrder
      tags: [shop]
      summary: Show an order's licenses as its buyer may see them
      security: [{ shopToken: [], shopAddress: [] }]
      requestBody: { content: { application/json: { schema: { $ref: "#/components/schemas/ShopRequest" } } } }
      responses:
        "200":
          description: The answer
          content: { application/json: { schema: { $ref: "#/components/schemas/ShopLicenses" } } }
        default: { $ref: "#/components/responses/Error" }

  /shop/v1/record:
    post:
      operationId: shopRecord
      tags: [shop]
      summary: Show the licenses of an order or subscription to the shop's manager, with masked keys
      security: [{ shopToken: [], shopAddress: [] }]
      requestBody: { content: { application/json: { schema: { $ref: "#/components/schemas/ShopRequest" } } } }
      responses:
        "200":
          description: The answer
          content: { application/json: { schema: { $ref: "#/components/schemas/ShopLicenses" } } }
        default: { $ref: "#/components/responses/Error" }

  /shop/v1/quote:
    post:
      operationId: shopQuote
      tags: [shop]
      summary: Price a line of the cart that carries a reference
      security: [{ shopToken: [], shopAddress: [] }]
      requestBody: { content: { application/json: { schema: { $ref: "#/components/schemas/ShopRequest" } } } }
      responses:
        "200":
          description: The answer
          content: { application/json: { schema: { $ref: "#/components/schemas/ShopQuote" } } }
        default: { $ref: "#/components/responses/Error" }

  /shop/v1/export:
    post:
      operationId: shopExport
      tags: [shop]
      summary: Give the personal data of an e-mail address, with masked keys
      security: [{ shopToken: [], shopAddress: [] }]
      requestBody: { content: { application/json: { schema: { $ref: "#/components/schemas/ShopRequest" } } } }
      responses:
        "200":
          description: The answer
          content: { application/json: { schema: { $ref: "#/components/schemas/ShopLicenses" } } }
        default: { $ref: "#/components/responses/Error" }

  /shop/v1/erase:
    post:
      operationId: shopErase
      tags: [shop]
      summary: Erase the personal data of an e-mail address
      security: [{ shopToken: [], shopAddress: [] }]
      requestBody: { content: { application/json: { schema: { $ref: "#/components/schemas/ShopRequest" } } } }
      responses:
        "200":
          description: The answer
          content: { application/json: { schema: { type: object, required: [erased], properties: { erased: { type: boolean } } } } }
        default: { $ref: "#/components/responses/Error" }

  /webhooks/woocommerce:
    post:
      operationId: receiveWooCommerce
      tags: [operations]
      summary: Receive a webhook from WooCommerce
      description: >-
        Also served with a slash at the end. At most 8 MiB, and never rate limited.
      security: [{ wooSignature: [] }]
      requestBody:
        required: true
        content:
          application/json: { schema: { type: object } }
      responses:
        "200":
          description: The delivery is stored, or was the store's ping
          content: { application/json: { schema: { $ref: "#/components/schemas/Received" } } }
        default:
          description: "`invalid_signature`, 400 `invalid_request`, 413 `too_large` or 503 `unavailable`. Nothing is stored."
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }

  /webhooks/stripe:
    post:
      operationId: receiveStripe
      tags: [operations]
      summary: Receive an event from Stripe
      description: >-
        Also served with a slash at the end. At most 8 MiB, and never rate limited.
        The signature may be at most five minutes old.
      security: [{ stripeSignature: [] }]
      requestBody:
        required: true
        content:
          application/json: { schema: { type: object } }
      responses:
        "200":
          description: The delivery is stored
          content: { application/json: { schema: { $ref: "#/components/schemas/Received" } } }
        default:
          description: "400 `invalid_signature` or `invalid_request`, 413 `too_large` or 503 `unavailable`. Nothing is stored."
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }

  /healthz:
    get:
      operationId: health
      tags: [operations]
      summary: The process lives
      responses:
        "200":
          description: It does
          content: { application/json: { schema: { $ref: "#/components/schemas/Health" } } }
    head:
      operationId: healthHead
      tags: [operations]
      summary: The process lives
      responses:
        "200":
          description: It does

  /readyz:
    get:
      operationId: readiness
      tags: [operations]
      summary: The database answers
      responses:
        "200":
          description: It does
          content: { application/json: { schema: { $ref: "#/components/schemas/Health" } } }
        default: { $ref: "#/components/responses/Error" }
    head:
      operationId: readinessHead
      tags: [operations]
      summary: The database answers
      responses:
        "200":
          description: It does
        "503":
          description: It does not

  /metrics:
    get:
      operationId: metrics
      tags: [operations]
      summary: Prometheus metrics
      security: [{ metricsToken: [] }]
      responses:
        "200":
          description: The text format
          content: { text/plain: {} }
        default: { $ref: "#/components/responses/Error" }

  /openapi.yaml:
    get:
      operationId: describe
      tags: [operations]
      summary: This description
      responses:
        "200":
          description: OpenAPI 3.0
          content: { application/yaml: {} }

components:
  securitySchemes:
    adminToken: { type: http, scheme: bearer, description: "KEYBRIDGE_ADMIN_TOKEN. KEYBRIDGE_SUPPORT_TOKEN opens some routes, and gets 403 `forbidden` on the rest" }
    metricsToken: { type: http, scheme: bearer, description: KEYBRIDGE_METRICS_TOKEN }
    shopToken: { type: http, scheme: bearer, description: What keybridge connect woocommerce hands to the shop plugin }
    shopAddress: { type: apiKey, in: header, name: X-Keybridge-Shop, description: "The shop's Site Address. A copy's gets 403 `other_shop`" }
    consumer: { type: http, scheme: basic, description: "An imported consumer key and secret. Until one is imported, none is needed" }
    consumerKey: { type: apiKey, in: query, name: consumer_key }
    consumerSecret: { type: apiKey, in: query, name: consumer_secret }
    siteAndKey: { type: http, scheme: basic, description: "The site, and its license keys with commas between" }
    vendorKey: { type: apiKey, in: header, name: X-CH-Vendor-Key, description: "One of KEYBRIDGE_VENDOR_KEYS, if that is set" }
    wooSignature: { type: apiKey, in: header, name: X-WC-Webhook-Signature, description: "HMAC-SHA256 of the body, in base 64" }
    stripeSignature: { type: apiKey, in: header, name: Stripe-Signature, description: "A time, and the HMAC-SHA256 of that time and the body" }

  parameters:
    language: { name: language, in: path, required: true, description: A tag such as de or pt-PT, schema: { type: string } }
    mail: { name: mail, in: path, required: true, description: A name from the list of mail templates, schema: { type: string } }
    issuedToken: { name: token, in: query, description: One that an activation of this key gave, schema: { type: string } }
    label: { name: label, in: query, description: "The site, unless User-Agent names it. In DLM a URL here wins", schema: { type: string } }
    key: { name: key, in: path, required: true, description: The license key, schema: { type: string } }
    id: { name: id, in: path, required: true, schema: { type: integer, format: int64, minimum: 1 } }
    slug: { name: slug, in: path, required: true, description: Of a product, schema: { type: string } }
    token: { name: token, in: path, required: true, description: Signed by the server, schema: { type: string } }
    name: { name: name, in: path, required: true, description: The file's name, schema: { type: string } }
    channel: { name: channel, in: query, description: Beta includes the stable releases, schema: { $ref: "#/components/schemas/Channel" } }
    dry_run: { name: dry_run, in: query, description: "Says which sites would be locked out, and changes nothing", schema: { type: boolean } }
    limit: { name: limit, in: query, schema: { type: integer, minimum: 1, maximum: 500, default: 50 } }
    cursor: { name: cursor, in: query, description: The next_cursor of the page before, schema: { type: string } }
    deal: { name: deal, in: query, description: The name of a deal, schema: { type: string } }
    unclaimed: { name: unclaimed, in: query, description: Only deals' keys that have no owner yet, schema: { type: boolean } }
    batch: { name: batch, in: query, description: Only the licenses of this batch, schema: { type: integer, format: int64, minimum: 1 } }
    outcome: { name: outcome, in: query, description: "In that batch, by default `changed`", schema: { $ref: "#/components/schemas/Outcome" } }
    q:
      name: q
      in: query
      description: >-
        A whole or masked key, its last four characters, an entitlement code, an order number, or the start of
        any words of the owner's name, organization and address and of the sites, in any case and without accents.
      schema: { type: string }

  headers:
    Retry-After: { description: "With 429, the seconds to wait", schema: { type: integer, minimum: 1 } }

  responses:
    ComposerError:
      description: "401 `unauthorized`, or as for a download"
      content: { application/json: { schema: { $ref: "#/components/schemas/ComposerError" } } }
    Error:
      description: >-
        400 `invalid_request`; 401 `missing_vendor_key`, `invalid_vendor_key` or `unauthorized`; 409 `conflict`;
        413 `too_large`; 429 `rate_limited`; 503 `unavailable`, which says nothing about any license.
      headers: &retry { Retry-After: { $ref: "#/components/headers/Retry-After" } }
      content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
    LMFWCError:
      description: >-
        401 `lmfwc_rest_authentication_error`; 404 `lmfwc_rest_data_error` or `rest_no_route`; 405 `lmfwc_rest_license_expired`;
        429 `rate_limited` or 503 `unavailable`, both with `data.status` 500.
      headers: *retry
      content: { application/json: { schema: { $ref: "#/components/schemas/WordPressError" } } }
    DLMError:
      description: >-
        401 `authentication_error`; 403 `dlm_rest_route_disabled_error`; 404 `data_error`, `license_activation_limit_reached` or
        `rest_no_route`; 405 `license_expired` or `license_disabled`. A 429 or 503 is plain text.
      headers: *retry
      content:
        application/json: { schema: { $ref: "#/components/schemas/WordPressError" } }
        text/plain: { schema: { type: string } }
    PackEdgeError:
      description: 400 `invalid_request`, 413 `too_large`, 429 `rate_limited` or 503 `unavailable`.
      headers: *retry
      content: { application/json: { schema: { $ref: "#/components/schemas/PackEdgeError" } } }
    WordPressError:
      description: 400 `invalid_request`, 401 `unauthorized`, 413 `too_large`, 429 `rate_limited` or 503 `unavailable`.
      headers: *retry
      content: { application/json: { schema: { $ref: "#/components/schemas/WordPressError" } } }

  schemas:
    Time: { type: string, format: date-time, pattern: &utc '^[\d-]{10}T[\d:]{8}Z$', description: "In UTC, to the second" }
    TimeOrNull: { type: string, format: date-time, pattern: *utc, nullable: true }
    Expiry: { type: string, format: date-time, pattern: *utc, nullable: true, description: Null is lifetime }
    SeatLimit: { type: integer, minimum: 1, nullable: true, description: Null is unlimited }
    State: { type: string, enum: [trial, active, expired, suspended, cancelled] }
    Site: { type: string, description: A host name or a URL, example: example.com }
    ProductSlug: { type: string, description: "By default the key's own product, or all those of its bundle" }
    Fingerprint: { type: string, description: "Stored only for a product with `fingerprint: true`" }
    ToldVersion: { type: string, description: "Of the plugin or theme, its license client, WordPress or PHP. The latest is kept for each site. One that is no version is ignored" }
    ActivationID: { type: string, pattern: ^act_ }
    Cursor: { type: string, nullable: true, description: Null on the last page }
    DeliveryStatus: { type: string, enum: [pending, done, ignored, failed] }
    Received:
      type: object
      required: [received]
      properties:
        received: { type: boolean, enum: [true] }
    Health:
      type: object
      required: [status]
      properties:
        status: { type: string, enum: [ok] }

    # Errors
    Refusal:
      type: object
      required: [code, message]
      properties:
        code: { type: string }
        message: { type: string, description: Fit to show to a user }
    Error:
      type: object
      required: [error]
      properties:
        error: { $ref: "#/components/schemas/Refusal" }
        success: { type: boolean, enum: [false], description: Only on the path shared with PackEdge }
    PackEdgeError:
      type: object
      required: [success, error]
      properties:
        success: { type: boolean, enum: [false] }
        error: { $ref: "#/components/schemas/Refusal" }
    WordPressError:
      type: object
      required: [code, message, data]
      properties:
        code: { type: string }
        message: { type: string }
        data: { type: object, required: [status], properties: { status: { type: integer } } }

    # LMFWC and DLM
    WordPressDate: { type: string, nullable: true, pattern: '^[\d-]{10} [\d:]{8}$', description: In UTC }
    IssuedToken:
      type: object
      required: [token, deactivated_at]
      properties:
        id: { type: integer }
        token: { type: string }
        license_id: { type: integer }
        label: { type: string, description: The site }
        source: { description: '2, in DLM as a string' }
        ip_address: &unkept { nullable: true, description: Always empty }
        user_agent: *unkept
        meta_data: *unkept
        created_at: &date { $ref: "#/components/schemas/WordPressDate" }
        updated_at: *unkept
        deactivated_at: *date
        license: { $ref: "#/components/schemas/DLMLicense" }
    LMFWCAnswer:
      type: object
      required: [success, data]
      properties:
        success: { type: boolean, description: False only when a validation is refused }
        code: { type: string }
        message: { type: string }
        data:
          oneOf:
            - $ref: "#/components/schemas/LMFWCLicense"
            - { type: object, required: [errors, error_data], properties: { errors: { type: object }, error_data: { type: object } } }
    LMFWCLicense:
      type: object
      required: [productId, licenseKey, expiresAt, status, timesActivated, timesActivatedMax, activationData]
      properties:
        id: { type: integer }
        orderId: &number { type: integer, nullable: true }
        productId: *number
        userId: *number
        licenseKey: { type: string }
        expiresAt: *date
        validFor: *unkept
        source: { type: integer }
        status: { type: integer, enum: [2, 4] }
        timesActivated: *number
        timesActivatedMax: { type: integer, nullable: true, description: "Unlimited is null, and in a validation 0" }
        remainingActivations: { type: integer, description: Only in a validation }
        createdAt: *date
        createdBy: *unkept
        updatedAt: *unkept
        updatedBy: *unkept
        activationData:
          nullable: true
          oneOf:
            - $ref: "#/components/schemas/IssuedToken"
            - &tokens { type: array, items: { $ref: "#/components/schemas/IssuedToken" } }
    DLMAnswer:
      type: object
      required: [success, data]
      properties: { success: { type: boolean }, data: { $ref: "#/components/schemas/IssuedToken" } }
    DLMRetrieved:
      type: object
      required: [success, data]
      properties: { success: { type: boolean }, data: { $ref: "#/components/schemas/DLMLicense" } }
    DLMLicense:
      type: object
      required: [product_id, license_key, expires_at, status, activations_limit, times_activated, is_expired]
      properties:
        id: { type: integer }
        order_id: *number
        product_id: *number
        user_id: { type: string, nullable: true }
        license_key: { type: string, description: Empty for a token that was given for an earlier key }
        valid_for: *unkept
        expires_at: *date
        source: { type: integer }
        status: { type: integer, enum: [2, 5] }
        activations_limit: *number
        created_at: *date
        created_by: *unkept
        updated_at: *unkept
        updated_by: *unkept
        times_activated: { type: integer }
        is_expired: { type: boolean }
        activations: *tokens

    # Releases
    Channel: { type: string, enum: [stable, beta] }
    Rollout: { type: integer, minimum: 0, maximum: 100, description: The percentage of sites that are offered it }
    Signatures: { type: array, items: { type: string }, description: "Ed25519 over the zip's SHA-384, in base 64, for each key that signed it" }
    ComposerPackages:
      type: object
      required: [packages]
      properties:
        packages: { type: object, description: "By name, then by version" }
        warning: { type: string, description: Why one of the products cannot be downloaded }
    ComposerError:
      type: object
      required: [warning, error]
      properties:
        warning: { type: string, description: "The message, which Composer prints" }
        error: { type: object, required: [code, message] }
    Updates:
      type: object
      required: [product, latestVersion, hasUpdate, changelog]
      properties:
        product: { type: string }
        latestVersion: { type: string, nullable: true, description: Null while there is no release that the site can run }
        hasUpdate: { type: boolean }
        changelog: { type: array, items: { $ref: "#/components/schemas/Change" } }
    Change:
      type: object
      required: [version, date, notes]
      properties:
        version: { type: string }
        date: { $ref: "#/components/schemas/Time" }
        notes: { type: string, description: Sanitized HTML }
    DownloadLink:
      type: object
      required: [url, expiresAt, version, sha256]
      properties:
        url: { type: string }
        expiresAt: { $ref: "#/components/schemas/Time" }
        version: { type: string }
        sha256: { type: string }
        signatures: { $ref: "#/components/schemas/Signatures" }
    UpdateCheck:
      type: object
      required: [name, slug, version, new_version, url, details_url, package, download_url, author, homepage, last_updated, tested, requires, requires_php, icons, banners, sections]
      properties:
        name: { type: string }
        slug: { type: string }
        version: { type: string }
        new_version: { type: string, description: The same }
        url: { type: string, description: The changelog page }
        details_url: { type: string, description: The same }
        package: { type: string, description: Empty without a usable license }
        download_url: { type: string, description: The same }
        signatures: { $ref: "#/components/schemas/Signatures" }
        upgrade_notice: { type: string, description: "Why there is no package, or else the readme's notice as HTML without tags" }
        author: { type: string }
        homepage: { type: string }
        last_updated: { $ref: "#/components/schemas/Time" }
        tested: { type: string }
        requires: { type: string }
        requires_php: { type: string }
        icons: { type: object, description: "URLs by `1x`, `2x` and `svg`" }
        banners: { type: object, description: "URLs by `low` and `high`" }
        sections: { $ref: "#/components/schemas/Sections" }
    Sections:
      type: object
      required: [description, changelog]
      properties:
        description: { type: string, description: Sanitized HTML }
        changelog: { type: string, description: Sanitized HTML }
    Release:
      type: object
      required: [version, channel, rollout, signed_by, sha256, size, requires, requires_php, tested, notes, published_at, withdrawn_at]
      properties:
        version: { type: string }
        channel: { $ref: "#/components/schemas/Channel" }
        rollout: { $ref: "#/components/schemas/Rollout" }
        signed_by: { type: array, items: { type: string }, description: Public keys }
        warnings: { type: array, items: { type: string }, description: Only when publishing }
        sha256: { type: string }
        size: { type: integer, description: In bytes }
        requires: { type: string, nullable: true }
        requires_php: { type: string, nullable: true }
        tested: { type: string, nullable: true }
        notes: { type: string, description: Its entry in the changelog as sanitized HTML }
        published_at: { $ref: "#/components/schemas/Time" }
        withdrawn_at: { $ref: "#/components/schemas/TimeOrNull" }
    Releases:
      type: object
      required: [data, next_cursor]
      properties:
        data: { type: array, items: { $ref: "#/components/schemas/Release" } }
        next_cursor: { $ref: "#/components/schemas/Cursor" }
    Download:
      type: object
      required: [id, product, version, domain, ip, at]
      properties:
        id: { type: integer, format: int64 }
        product: { type: string }
        version: { type: string }
        domain: { type: string, nullable: true, description: Null if no site asked }
        ip: { type: string }
        at: { $ref: "#/components/schemas/Time" }
    Downloads:
      type: object
      required: [data, next_cursor]
      properties:
        data: { type: array, items: { $ref: "#/components/schemas/Download" } }
        next_cursor: { $ref: "#/components/schemas/Cursor" }

    # /v1
    ValidationRequest:
      oneOf:
        - { $ref: "#/components/schemas/ValidateRequest" }
        - { $ref: "#/components/schemas/PackEdgeValidateRequest" }
    Validation:
      anyOf:
        - { $ref: "#/components/schemas/Verdict" }
        - { $ref: "#/components/schemas/PackEdgeVerdict" }
    ValidateRequest:
      type: object
      required: [licenseKey, domain]
      properties:
        licenseKey: { type: string }
        domain: { $ref: "#/components/schemas/Site" }
        product: { $ref: "#/components/schemas/ProductSlug" }
        serverFingerprint: { $ref: "#/components/schemas/Fingerprint" }
        installedVersion: { $ref: "#/components/schemas/ToldVersion" }
        clientVersion: { $ref: "#/components/schemas/ToldVersion" }
        wpVersion: { $ref: "#/components/schemas/ToldVersion" }
        phpVersion: { $ref: "#/components/schemas/ToldVersion" }
    Verdict:
      type: object
      description: An invalid answer has only the required fields, and they are empty.
      required: [valid, status, product, expiresAt, activations, seatLimit]
      properties:
        valid: { type: boolean }
        status: { type: string, enum: [valid, invalid, expired, domain_not_activated, revoked] }
        product: { type: string, nullable: true }
        expiresAt: { $ref: "#/components/schemas/Expiry" }
        activations: { $ref: "#/components/schemas/Sites" }
        seatLimit: { $ref: "#/components/schemas/SeatLimit" }
        state: { $ref: "#/components/schemas/State" }
        plan: { type: string }
        planName: { type: string }
        autoRenews: { type: boolean, description: A running subscription will renew the license }
        features: { type: array, items: { type: string } }
        seatsUsed: { type: integer, description: Without free staging sites }
        gracePeriod: { type: boolean }
        graceExpiresAt: { $ref: "#/components/schemas/TimeOrNull" }
        renewUrl: { type: string, nullable: true, description: "The plan's `renew_url`, or its default" }
        releasedBy: { type: string, enum: [expiry, refund, admin, customer, site], description: "Who took the seat that this site once had. A chargeback counts as `refund`. Treat an unknown value like `admin`" }
        blocked: { type: boolean, description: "Present if an admin has blocked this site from the license. `releasedBy` is then `admin`" }
    Sites:
      type: array
      description: Oldest first. An unlimited license lists only the asking site.
      items: { $ref: "#/components/schemas/ActiveSite" }
    ActiveSite:
      type: object
      required: [domain, activatedAt]
      properties:
        domain: { type: string }
        activatedAt: { $ref: "#/components/schemas/Time" }
    ActivateRequest:
      type: object
      required: [domain]
      properties:
        domain: { $ref: "#/components/schemas/Site" }
        product: { $ref: "#/components/schemas/ProductSlug" }
        serverFingerprint: { $ref: "#/components/schemas/Fingerprint" }
        installedVersion: { $ref: "#/components/schemas/ToldVersion" }
        clientVersion: { $ref: "#/components/schemas/ToldVersion" }
        wpVersion: { $ref: "#/components/schemas/ToldVersion" }
        phpVersion: { $ref: "#/components/schemas/ToldVersion" }
        returning: { type: boolean, description: "The site had a seat before, and no person took it away. A license in grace then takes it back" }
    Activated:
      type: object
      required: [activated, domain, activations, seatLimit]
      properties:
        activated: { type: boolean, enum: [true] }
        domain: { type: string }
        activations: { $ref: "#/components/schemas/Sites" }
        seatLimit: { $ref: "#/components/schemas/SeatLimit" }
    Deactivated:
      type: object
      required: [deactivated, domain]
      properties:
        deactivated: { type: boolean, enum: [true] }
        domain: { type: string }
    TrialRequest:
      type: object
      required: [product, email]
      properties:
        product: { type: string }
        email: { type: string, format: email }
        name: { type: string }
    TrialRequested:
      type: object
      required: [requested]
      properties:
        requested: { type: boolean, enum: [true] }

    # PackEdge
    PackEdgeValidateRequest:
      type: object
      description: Without a domain, the site is not checked.
      required: [license_key]
      properties:
        license_key: { type: string }
        domain: { $ref: "#/components/schemas/Site" }
        product_slug: { $ref: "#/components/schemas/ProductSlug" }
    PackEdgeVerdict:
      type: object
      description: An invalid key gets neither license nor product.
      required: [valid]
      properties:
        valid: { type: boolean }
        license: { $ref: "#/components/schemas/PackEdgeLicense" }
        product: { $ref: "#/components/schemas/PackEdgeProduct" }
    PackEdgeLicense:
      type: object
      required: [key, status, seats, activatedCount, expiresAt]
      properties:
        key: { type: string, description: As the client sent it }
        status: { $ref: "#/components/schemas/State" }
        seats: { $ref: "#/components/schemas/SeatLimit" }
        activatedCount: { type: integer }
        expiresAt: { $ref: "#/components/schemas/Expiry" }
    PackEdgeProduct:
      type: object
      required: [id, name, slug]
      properties:
        id: { type: integer, format: int64 }
        name: { type: string }
        slug: { type: string }
    PackEdgeSeatRequest:
      type: object
      required: [license_key, domain]
      properties:
        license_key: { type: string }
        domain: { $ref: "#/components/schemas/Site" }
        product_slug: { $ref: "#/components/schemas/ProductSlug" }
    PackEdgeActivated:
      type: object
      required: [success, activation_id]
      properties:
        success: { type: boolean, enum: [true] }
        activation_id: { $ref: "#/components/schemas/ActivationID" }
    PackEdgeDeactivated:
      type: object
      required: [success]
      properties:
        success: { type: boolean, enum: [true] }

    # LicenceForge
    LicenceForgeRequest:
      type: object
      required: [license_key, site_url]
      properties:
        license_key: { type: string }
        site_url: { $ref: "#/components/schemas/Site" }
        product_slug: { $ref: "#/components/schemas/ProductSlug" }
        server_fingerprint: { $ref: "#/components/schemas/Fingerprint" }
    LicenceForgeActivated:
      type: object
      required: [activated, status, activation_count, activation_limit]
      properties:
        activated: { type: boolean, enum: [true] }
        status: { $ref: "#/components/schemas/State" }
        activation_count: { type: integer }
        activation_limit: { type: integer, description: 0 is unlimited }
    LicenceForgeDeactivated:
      type: object
      required: [deactivated]
      properties:
        deactivated: { type: boolean, enum: [true] }
    LicenceForgeVerdict:
      type: object
      required: [valid, status, expires, activation_count, activation_limit, tier, grace_period, grace_expires_at, message]
      properties:
        valid: { type: boolean }
        status: { type: string, enum: [trial, active, expired, suspended, cancelled, invalid] }
        expires: { $ref: "#/components/schemas/Expiry" }
        activation_count: { type: integer }
        activation_limit: { type: integer, description: 0 is unlimited }
        tier: { $ref: "#/components/schemas/LicenceForgeTier" }
        grace_period: { type: boolean }
        grace_expires_at: { $ref: "#/components/schemas/TimeOrNull" }
        message: { type: string }
    LicenceForgeTier:
      type: object
      nullable: true
      description: Null for an invalid key.
      required: [label, features]
      properties:
        label: { type: string }
        features: { type: array, items: { type: string } }
    LicenceForgeActivations: { type: array, items: { $ref: "#/components/schemas/LicenceForgeActivation" } }
    LicenceForgeActivation:
      type: object
      required: [id, license_id, site_origin, user_agent, server_fingerprint, activated_at, last_seen_at, deactivated_at]
      properties:
        id: { $ref: "#/components/schemas/ActivationID" }
        license_id: { type: integer, format: int64 }
        site_origin: { type: string }
        user_agent: { type: string }
        server_fingerprint: { type: string, nullable: true }
        activated_at: { $ref: "#/components/schemas/Time" }
        last_seen_at: { $ref: "#/components/schemas/Time" }
        deactivated_at: { $ref: "#/components/schemas/TimeOrNull" }

    # EDD Software Licensing
    APIManagerName: { type: string, enum: [wc-am-api, am-software-api, upgrade-api] }
    APIManagerRequest:
      type: object
      properties:
        wc-api: { $ref: "#/components/schemas/APIManagerName" }
        wc_am_action:
          type: string
          description: Also as `request`
          enum: [activate, activation, status, deactivate, deactivation, product_list, update, pluginupdatecheck, information, plugininformation]
        api_key: { type: string, description: "A license's own key, a master key or an associated key. Also as `licence_key` or `license_key`" }
        product_id: { type: string, description: "The id of a product, a variation or their parent, or a title" }
        product_parent_id: { type: string, description: Tried if the key opens nothing for `product_id` }
        instance: { type: string, maxLength: 190, description: What the client knows its activation by }
        object: { type: string, description: "The site; by default the one in `User-Agent`. Also as `platform` or `domain`" }
        software_version: { type: string, description: The installed version. Also as `version` }
        plugin_name: { type: string, description: "Required for a version: `folder/file.php`, or a theme's folder" }
        slug: { type: string, description: "Echoed; by default the folder" }
    APIManagerAnswer:
      type: object
      required: [success, data]
      properties:
        success: { type: boolean }
        code: { type: string, enum: ["100"], description: Of every refusal }
        error: { type: string, description: HTML }
        activated: { type: boolean, enum: [true] }
        message: { type: string }
        status_check: { type: string, enum: [active, inactive] }
        deactivated: { type: boolean, enum: [true] }
        activations_remaining: { type: string }
        data: { $ref: "#/components/schemas/APIManagerData" }
    APIManagerData:
      type: object
      properties:
        error_code: { type: string, enum: ["100"] }
        error: { type: string }
        unlimited_activations: { type: boolean }
        total_activations_purchased: { type: integer, description: "Of the key's usable licenses; 100000 is unlimited" }
        total_activations: { type: integer }
        activations_remaining: { type: integer, minimum: 0 }
        activated: { type: boolean }
        api_key_expirations: { $ref: "#/components/schemas/APIManagerResources" }
        product_list: { $ref: "#/components/schemas/APIManagerResources" }
        package: { $ref: "#/components/schemas/APIManagerPackage" }
        info: { $ref: "#/components/schemas/APIManagerInfo" }
    APIManagerResources:
      type: object
      required: [non_wc_subs_resources, wc_subs_resources]
      properties:
        non_wc_subs_resources: { type: array, items: { $ref: "#/components/schemas/APIManagerResource" } }
        wc_subs_resources: { type: array, description: Licenses with a running subscription, items: { $ref: "#/components/schemas/APIManagerResource" } }
        non_wc_subs_resources_total: { type: integer }
        wc_subs_resources_total: { type: integer }
    APIManagerResource:
      type: object
      properties:
        product_title: { type: string }
        product_id: { type: string }
        activations_purchased_total: { type: string }
        friendly_api_key_expiration_date: { type: string, description: "`January 2, 2027` in the server's time zone, or `When Cancelled`" }
        number_of_expiring_activations: { type: string }
    APIManagerPackage:
      type: object
      properties:
        product_id: { type: string, description: The only field beside `info` }
        id: { type: string }
        slug: { type: string }
        plugin: { type: string }
        new_version: { type: string, description: Echoes `version` if the site can run no release }
        url: { type: string }
        tested: { type: string }
        requires: { type: string }
        requires_php: { type: string }
        upgrade_notice: { type: string }
        package: { type: string, description: Empty unless the instance is active and its license may download }
    APIManagerInfo:
      type: object
      properties:
        name: { type: string }
        slug: { type: string }
        version: { type: string }
        author: { type: string }
        homepage: { type: string }
        requires: { type: string }
        tested: { type: string }
        requires_php: { type: string }
        compatibility: { type: string, description: The same as `tested` }
        last_updated: { type: string, format: date }
        download_link: { type: string, description: As `package` }
        external: { type: boolean, enum: [true] }
        sections: { type: object, additionalProperties: { type: string } }
    APIManagerError:
      type: object
      required: [code, error, message]
      properties:
        code: { type: string }
        error: { type: string }
        message: { type: string, description: The same as `error` }
    EDDRequest:
      type: object
      properties:
        edd_action: { type: string, enum: [activate_license, check_license, deactivate_license, get_version] }
        license: { type: string, description: The key }
        url: { type: string, description: "The site; by default the one in `User-Agent`" }
        item_id: { type: integer, description: "The product's `edd_item_id`; wins over the name" }
        item_name: { type: string, description: "The product's name or slug. Themes call it `name`" }
        version: { type: string, description: The installed version }
        slug: { type: string, description: Echoed by `get_version` }
        beta: { type: integer, enum: [0, 1] }
        php_version: { type: string }
        wp_version: { type: string }
        products:
          type: object
          description: "The batch form of `get_version`: `products[LABEL][PARAMETER]`"
          maxProperties: 50
          additionalProperties: { type: object }
    EDDAnswer:
      anyOf:
        - { $ref: "#/components/schemas/EDDLicense" }
        - { $ref: "#/components/schemas/EDDVersion" }
        - { type: object, description: "A batch, by its labels", additionalProperties: { $ref: "#/components/schemas/EDDVersion" } }
    EDDLicense:
      type: object
      required: [success, license, item_id, item_name, checksum]
      properties:
        success: { type: boolean, description: "Of `check_license`: the key exists" }
        license:
          type: string
          enum: [valid, invalid, invalid_item_id, item_name_mismatch, expired, disabled, inactive, site_inactive, deactivated, failed]
        error:
          type: string
          enum: [missing, missing_url, disabled, no_activations_left, expired, invalid_item_id, item_name_mismatch]
        item_id: { oneOf: [{ type: integer }, { type: boolean, enum: [false] }] }
        item_name: { type: string }
        checksum: { type: string, pattern: "^[0-9a-f]{32}$" }
        expires:
          description: "In the server's time zone, or `lifetime`. Unix seconds in the answer to `deactivate_license`"
          oneOf: [{ type: string, pattern: '^([\d-]{10} [\d:]{8}|lifetime)$' }, { type: integer }]
        payment_id: { type: integer, enum: [0] }
        price_id: { type: boolean, enum: [false] }
        customer_name: { type: string, maxLength: 0 }
        customer_email: { type: string, maxLength: 0 }
        license_limit: { type: integer, description: 0 is unlimited }
        site_count: { type: integer }
        activations_left: { oneOf: [{ type: integer, minimum: 0 }, { type: string, enum: [unlimited] }] }
        max_sites: { type: integer }
        is_local: { type: boolean, enum: [true], description: The site is a free staging site }
    EDDVersion:
      type: object
      required: [new_version, stable_version, homepage, package, sections, banners, icons]
      properties:
        new_version: { type: string }
        stable_version: { type: string }
        name: { type: string }
        slug: { type: string }
        homepage: { type: string }
        url: { type: string, description: The changelog's page }
        last_updated: { type: string, description: In UTC }
        package: { type: string, description: Empty without a key }
        download_link: { type: string }
        sections: { type: string, description: A PHP-serialized array; empty in a refusal }
        banners: &eddImages
          description: A PHP-serialized array; an empty list in a refusal
          oneOf: [{ type: string }, { type: array, maxItems: 0, items: {} }]
        icons: *eddImages
        tested: { type: string }
        requires: { type: string }
        requires_php: { type: string }
        upgrade_notice: { type: string }
        license_check: { type: string, maxLength: 0, description: Only in a refusal }
        msg: { type: string, description: Only when something is wrong }

    # Admin
    License:
      type: object
      required: [id, key, entitlement, product, plan, status, issued_at, expires_at, auto_renews, paid, holds, quantity, seats, seats_used, seat_override, customer]
      properties:
        id: { type: integer, format: int64 }
        key: { type: string, description: Masked in lists }
        entitlement: { type: string, example: PLG-2026070001 }
        product: { type: string }
        plan: { type: string }
        status: { $ref: "#/components/schemas/State" }
        issued_at: { $ref: "#/components/schemas/Time" }
        expires_at: { $ref: "#/components/schemas/Expiry" }
        auto_renews: { type: boolean }
        paid: { type: boolean, description: False for a trial that was never promoted }
        holds: { type: array, items: { type: string }, description: The owner of each hold }
        quantity: { type: integer }
        seats: { $ref: "#/components/schemas/SeatLimit" }
        seats_used: { type: integer }
        seat_override: { type: boolean, description: An admin has set the seats }
        customer: { $ref: "#/components/schemas/Customer" }
        renews_at: { type: string, format: date-time, description: "When its subscription is due, if added days have put the expiry beyond that" }
        deal:
          type: object
          description: Only of a key that was issued for a deal
          required: [name, claimed]
          properties:
            name: { type: string }
            claimed: { type: boolean }
            waiting_term: { type: string, example: 1y, description: "A term that has yet to begin. Until then `expires_at` is null" }
    Count:
      type: object
      required: [count]
      properties:
        count: { type: integer }
    Outcome:
      type: string
      description: All but `waiting` and `changed` are reasons why a license is skipped
      enum: [waiting, changed, cancelled, lifetime, not_begun, expired, already_suspended, not_suspended, held_by_others]
    BatchRequest:
      type: object
      required: [action, filter]
      properties:
        action: { type: string, enum: [add_days, suspend, reinstate] }
        days: { type: integer, minimum: 1, maximum: 3650, description: Required for `add_days` }
        include_expired: { type: boolean, description: "Also add days to licenses that are past their grace, counting from now" }
        filter:
          type: object
          description: As for the list of licenses. An empty one finds them all
          properties:
            status: { $ref: "#/components/schemas/State" }
            product: { type: string }
            q: { type: string }
            deal: { type: string }
            unclaimed: { type: boolean }
            batch: { type: integer, format: int64, minimum: 1 }
            outcome: { $ref: "#/components/schemas/Outcome" }
    DealRequest:
      type: object
      required: [name, product, plan, count]
      properties:
        name: { type: string, maxLength: 100, description: Several batches can share one }
        product: { type: string }
        plan: { type: string }
        count: { type: integer, minimum: 1, maximum: 100000 }
        term: { type: string, example: 1y, description: "A length, or `lifetime`. By default the plan's, which a subscription plan lacks" }
    Batch:
      type: object
      required: [id, action, state, scope, reach, sites, held_by_others, worked, started_by, started_at, ended_at]
      properties:
        id: { type: integer, format: int64 }
        action: { type: string, enum: [add_days, suspend, reinstate, issue] }
        state: { type: string, enum: [draft, running, done, stopped] }
        scope: { type: string, description: "Its filter in words, without `q`" }
        days: { type: integer }
        include_expired: { type: boolean }
        deal: { type: string }
        product: { type: string }
        plan: { type: string }
        term: { type: string }
        reach: { type: integer, description: How many licenses the draft found to change or issue }
        sites: { type: integer, description: How many active sites those had }
        held_by_others: { type: integer, description: How many of those the store or a dispute held }
        worked: { type: integer, description: How many of them have had their turn }
        started_by: { type: string }
        started_at: { type: string, format: date-time, nullable: true }
        ended_at: { type: string, format: date-time, nullable: true }
        outcomes: { type: object, additionalProperties: { type: integer }, description: How many licenses have each `Outcome`. Not in lists }
        repeats: { type: integer, description: "Of a draft: its licenses that were given days in the last week, or the keys that its deal has already" }
    Batches:
      type: object
      required: [data, next_cursor]
      properties:
        data: { type: array, items: { $ref: "#/components/schemas/Batch" } }
        next_cursor: { $ref: "#/components/schemas/Cursor" }
    Customer:
      type: object
      required: [id, email, name, organization]
      properties:
        id: { type: integer }
        email: { type: string }
        name: { type: string }
        organization: { type: string }
    Note:
      type: object
      required: [id, author, text, written_at]
      properties:
        id: { type: integer }
        author: { type: string }
        text: { type: string }
        written_at: { $ref: "#/components/schemas/Time" }
    Notes:
      type: object
      required: [data, next_cursor]
      properties:
        data: { type: array, items: { $ref: "#/components/schemas/Note" } }
        next_cursor: { $ref: "#/components/schemas/Cursor" }
    SentMail:
      type: object
      required: [kind, to, subject, sent_at]
      properties:
        kind: { type: string }
        to: { type: string }
        subject: { type: string }
        license_id: { type: integer, description: Absent for a sign-in link }
        sent_at: { $ref: "#/components/schemas/Time" }
    SentMails:
      type: object
      required: [data, next_cursor]
      properties:
        data: { type: array, items: { $ref: "#/components/schemas/SentMail" } }
        next_cursor: { $ref: "#/components/schemas/Cursor" }
    SeatOverride:
      description: A number of sites, null or "unlimited" for no limit, or "plan" for no override.
      nullable: true
      oneOf:
        - { type: integer, minimum: 1, maximum: 1000000 }
        - { type: string, enum: [plan, unlimited] }
    IssueRequest:
      type: object
      additionalProperties: false
      required: [product, plan, email]
      properties:
        product: { type: string }
        plan: { type: string }
        email: { type: string, format: email }
        name: { type: string }
        organization: { type: string }
        expires_at: { type: string, format: date-time, nullable: true, description: "Null is lifetime. By default the plan's term; required for a subscription plan" }
        seats: { $ref: "#/components/schemas/SeatOverride" }
        trial: { type: boolean }
        dry_run: { type: boolean, default: false }
    EditRequest:
      type: object
      additionalProperties: false
      properties:
        status: { $ref: "#/components/schemas/State" }
        expires_at: { type: string, format: date-time, nullable: true, description: "Null is lifetime" }
        seats: { $ref: "#/components/schemas/SeatOverride" }
        plan: { type: string }
        email: { type: string, format: email, description: "Corrects the owner's address, and keeps their name, organization and store account" }
        dry_run: { type: boolean, default: false }
    HandOverRequest:
      type: object
      additionalProperties: false
      required: [email]
      properties:
        email: { type: string, format: email }
        name: { type: string }
        organization: { type: string }
    PlaceRequest:
      type: object
      additionalProperties: false
      required: [license_id]
      properties:
        license_id: { type: integer, format: int64, minimum: 1 }
    Activation:
      type: object
      required: [id, license_id, domain, origin, product, status, free_staging, ip, user_agent, server_fingerprint, activated_at, last_seen_at, deactivated_at, released_by]
      properties:
        id: { $ref: "#/components/schemas/ActivationID" }
        license_id: { type: integer, format: int64 }
        domain: { type: string }
        origin: { type: string }
        folder: { type: string, nullable: true, description: "From which the seat was taken. The root is `/`, and null is unknown" }
        product: { type: string }
        status: { type: string, enum: [active, deactivated] }
        free_staging: { type: boolean, description: It takes no seat }
        ip: { type: string }
        user_agent: { type: string }
        server_fingerprint: { type: string, nullable: true }
        activated_at: { $ref: "#/components/schemas/Time" }
        last_seen_at: { $ref: "#/components/schemas/Time" }
        deactivated_at: { $ref: "#/components/schemas/TimeOrNull" }
        released_by: { type: string, nullable: true, enum: [expiry, refund, admin, customer, site, null] }
        product_version: { type: string, nullable: true, description: "The latest that the site has told, as are the next three" }
        client_version: { type: string, nullable: true }
        wp_version: { type: string, nullable: true }
        php_version: { type: string, nullable: true }
    Event:
      type: object
      required: [id, type, at, cause, detail]
      properties:
        id: { type: integer, format: int64 }
        type: { type: string, example: license.status_changed }
        at: { $ref: "#/components/schemas/Time" }
        cause: { type: string }
        detail: { type: string }
        old_status: { $ref: "#/components/schemas/State" }
        new_status: { $ref: "#/components/schemas/State" }
    Payment:
      type: object
      required: [ref, number, total, status, paid_at]
      properties:
        ref: { type: string }
        number: { type: string }
        total: { type: string }
        status: { type: string }
        paid_at: { $ref: "#/components/schemas/Time" }
    Purchase:
      type: object
      required: [id, reason, reason_text, store, source, order_number, email, product, plan, addon, quantity, standing, paid_at, paid_through]
      properties:
        id: { type: integer, format: int64 }
        reason: { type: string, nullable: true, example: renewal, description: Why it went to this license; null if that was not recorded }
        reason_text: { type: string, nullable: true, description: The reason as a sentence }
        store: { type: string, enum: [woocommerce, stripe] }
        source: { type: string, example: woocommerce/order/29, description: Its order or subscription }
        order_number: { type: string, nullable: true, description: "The store's number of its order, or of a subscription's first known one" }
        email: { type: string, description: "The buyer's, who need not be the owner" }
        product: { type: string }
        plan: { type: string }
        addon: { type: boolean }
        quantity: { type: integer }
        standing: { type: string, enum: [stands, refunded, charged_back, taken_over], description: "`taken_over` counts elsewhere now: with its subscription, with the renewal of that add-on, or on the license that its checkout named" }
        paid_at: { $ref: "#/components/schemas/Time" }
        paid_through: { type: string, format: date-time, nullable: true, description: Only a subscription has it }
    MoveRequest:
      type: object
      additionalProperties: false
      required: [license_id]
      properties:
        license_id: { type: integer, format: int64, minimum: 1, nullable: true, description: Null is a key of its own }
        dry_run: { type: boolean, description: "Gives the same answer, and changes nothing" }
    Move:
      type: object
      required: [dry_run, from, to]
      properties:
        dry_run: { type: boolean }
        from: { nullable: true, allOf: [{ $ref: "#/components/schemas/Shift" }], description: Null for an add-on that had no license }
        to: { $ref: "#/components/schemas/Shift" }
        sites_locked_out: { $ref: "#/components/schemas/SitesLockedOut" }
        locked_out_at: { $ref: "#/components/schemas/LockedOutAt" }
        warning: { $ref: "#/components/schemas/LockoutWarning" }
    RecalculateRequest:
      type: object
      additionalProperties: false
      properties:
        product: { type: string, description: A slug. By default all products }
        dry_run: { type: boolean, description: "Gives the same answer, and changes nothing" }
    Recalculation:
      type: object
      required: [dry_run, count, licenses]
      properties:
        dry_run: { type: boolean }
        count: { type: integer }
        licenses: { type: array, items: { $ref: "#/components/schemas/Shift" }, description: The first 500 of them }
        sites_locked_out: { $ref: "#/components/schemas/SitesLockedOut" }
        locked_out_at: { $ref: "#/components/schemas/LockedOutAt" }
        warning: { $ref: "#/components/schemas/LockoutWarning" }
    SitesLockedOut: { type: integer, description: "In a dry run, how many sites work now and would not afterwards" }
    LockedOutAt: { type: string, format: date-time, nullable: true, description: "In a dry run, when their grace ends. Null is at once, or at different times" }
    LockoutWarning: { type: string, nullable: true, description: "In a dry run, what the dashboard would say before it asks. Null if it would not ask" }
    DryRun:
      type: object
      required: [dry_run, sites_locked_out, locked_out_at, warning]
      properties:
        dry_run: { type: boolean, enum: [true] }
        sites_locked_out: { $ref: "#/components/schemas/SitesLockedOut" }
        locked_out_at: { $ref: "#/components/schemas/LockedOutAt" }
        warning: { $ref: "#/components/schemas/LockoutWarning" }
    BlockRequest:
      type: object
      required: [domain]
      properties:
        domain: { type: string, description: A host or a URL }
        dry_run: { type: boolean, default: false }
    Block:
      type: object
      required: [domain]
      properties:
        domain: { type: string, description: Without `www.` }
    Blocks:
      type: object
      required: [data, next_cursor]
      properties:
        data: { type: array, items: { $ref: "#/components/schemas/Block" } }
        next_cursor: { $ref: "#/components/schemas/Cursor" }
    Return:
      type: object
      required: [brought_back, left_out, needs_new_key]
      properties:
        brought_back: { type: array, items: { type: string } }
        left_out: { type: array, items: { $ref: "#/components/schemas/LeftOut" } }
        needs_new_key: { type: boolean, description: These sites had their seats under another key }
    LeftOut:
      type: object
      required: [domain, reason]
      properties:
        domain: { type: string }
        reason: { type: string, enum: [blocked, no_seat, other_license, not_included, active] }
    Suspect:
      type: object
      required: [license, reasons, active_sites, active_networks, new_sites, new_networks, refused_sites, refusals]
      properties:
        license: { $ref: "#/components/schemas/License" }
        reasons: { type: array, items: { type: string, enum: [passed_around, spreading, refused] } }
        active_sites: { type: integer }
        active_networks: { type: integer }
        new_sites: { type: integer, description: In the last 30 days }
        new_networks: { type: integer, description: Of the new sites }
        refused_sites: { type: integer, maximum: 100, description: In the last 30 days }
        refusals: { type: integer, description: Of the refused sites }
    Suspects:
      type: object
      required: [data, next_cursor]
      properties:
        data: { type: array, items: { $ref: "#/components/schemas/Suspect" } }
        next_cursor: { $ref: "#/components/schemas/Cursor" }
    Shift:
      type: object
      required: [license_id, entitlement, before, after]
      properties:
        license_id: { type: integer, format: int64, nullable: true, description: Null for a new key in a dry run }
        entitlement: { type: string, nullable: true, description: Null for a new key }
        before: { nullable: true, allOf: [{ $ref: "#/components/schemas/Terms" }], description: Null for a new key }
        after: { $ref: "#/components/schemas/Terms" }
    Terms:
      type: object
      required: [product, plan, seats, expires_at]
      properties:
        product: { type: string }
        plan: { type: string }
        seats: { $ref: "#/components/schemas/SeatLimit" }
        expires_at: { $ref: "#/components/schemas/Expiry" }
    Delivery:
      type: object
      required: [id, provider, topic, source, about, status, outcome, attempts, received_at]
      properties:
        id: { type: integer, format: int64 }
        provider: { type: string }
        topic: { type: string }
        source: { type: string }
        about: { type: string }
        status: { $ref: "#/components/schemas/DeliveryStatus" }
        outcome: { type: string }
        attempts: { type: integer }
        received_at: { $ref: "#/components/schemas/Time" }
    Alert:
      type: object
      required: [id, kind, message, license_id, raised_at]
      properties:
        id: { type: integer, format: int64 }
        kind: { type: string }
        message: { type: string }
        license_id: { type: integer, format: int64, nullable: true }
        raised_at: { $ref: "#/components/schemas/Time" }
        item: { $ref: "#/components/schemas/UnmappedItem" }
        purchase_id: { type: integer, format: int64, description: "Only for the kinds `renewal_guessed`, `reference_passed_over` and `unplaced_addon`: the purchase to move" }
    UnmappedItem:
      type: object
      description: Only for the kind `unmapped_item`. Add one of the ids to a plan in the catalog, or to `ignore`.
      required: [store, ids]
      properties:
        store: { type: string, enum: [woocommerce, stripe] }
        ids: { type: array, items: { type: string }, description: "The most specific first, such as a variation before its product" }
    Dismissed:
      type: object
      required: [id, dismissed]
      properties:
        id: { type: integer, format: int64 }
        dismissed: { type: boolean, enum: [true] }
    Queued:
      type: object
      required: [id, queued]
      properties:
        id: { type: integer, format: int64 }
        queued: { type: boolean, enum: [true] }
    Removed:
      type: object
      required: [id, removed]
      properties:
        id: { type: integer, format: int64 }
        removed: { type: boolean, enum: [true] }
    Overview:
      type: object
      required: [licenses, expiring_count, expiring, days, open_alerts, last_heard]
      properties:
        licenses: { $ref: "#/components/schemas/StateCounts" }
        expiring_count: { type: integer, description: Trial and active licenses that end within 30 days }
        expiring: { type: array, items: { $ref: "#/components/schemas/License" }, description: "The first few of them to end, with masked keys" }
        days: { type: array, items: { $ref: "#/components/schemas/DaySales" }, description: "The last 30, ending with today" }
        open_alerts: { type: integer }
        last_heard: { $ref: "#/components/schemas/LastHeard" }
    Report:
      type: object
      required: [counted_at, renewals, trials, versions_counted_at, plugin_versions, wp_versions, php_versions]
      properties:
        counted_at: { type: string, nullable: true, format: date-time, description: "Null, with empty lists, until a large installation has had its first count" }
        renewals: { type: array, items: { $ref: "#/components/schemas/MonthRate" }, description: Oldest first }
        trials: { type: array, items: { $ref: "#/components/schemas/MonthRate" }, description: Oldest first }
        versions_counted_at: { type: string, nullable: true, format: date-time, description: Null if there was no count in the month }
        plugin_versions: { type: array, items: { $ref: "#/components/schemas/VersionShare" } }
        wp_versions: { type: array, items: { $ref: "#/components/schemas/VersionShare" } }
        php_versions: { type: array, items: { $ref: "#/components/schemas/VersionShare" } }
    MonthRate:
      type: object
      required: [month, ended, paid, late, open, percent, final]
      properties:
        month: { type: string, description: In KEYBRIDGE_TIMEZONE, example: 2026-07 }
        ended: { type: integer, description: The terms or trials that ended in it }
        paid: { type: integer, description: Those that were renewed or converted by 30 days after their end }
        late: { type: integer, description: Those that were paid after that }
        open: { type: integer, description: Those that are unpaid and ended within the last 30 days }
        percent: { type: number, nullable: true, description: "paid of ended, or null if none ended" }
        final: { type: boolean, description: The month is over and none is open }
    VersionShare:
      type: object
      required: [version, sites, percent]
      properties:
        product: { type: string, description: Only for a plugin's version }
        version: { type: string, nullable: true, description: "Null for the sites that tell none, and * for those beyond a product's 100 most used" }
        sites: { type: integer }
        percent: { type: number, description: Of the sites in this list }
    StateCounts:
      type: object
      required: [trial, active, expired, suspended, cancelled]
      properties:
        trial: { type: integer }
        active: { type: integer }
        expired: { type: integer }
        suspended: { type: integer }
        cancelled: { type: integer }
    DaySales:
      type: object
      required: [date, new, renewed]
      properties:
        date: { type: string, format: date, description: In KEYBRIDGE_TIMEZONE }
        new: { type: integer }
        renewed: { type: integer }
    LastHeard:
      type: object
      description: When each store's newest delivery arrived.
      required: [woocommerce, stripe]
      properties:
        woocommerce: { $ref: "#/components/schemas/TimeOrNull" }
        stripe: { $ref: "#/components/schemas/TimeOrNull" }
    EventTypes:
      type: array
      description: Empty stands for every event but `activation.last_seen`.
      items: { $ref: "#/components/schemas/EventType" }
    EventType:
      type: string
      enum:
        - license.created
        - license.renewed
        - license.upgraded
        - license.changed
        - license.key_replaced
        - license.status_changed
        - activation.created
        - activation.deactivated
        - activation.last_seen
        - license.trial_to_active
        - license.trial_to_expired
        - license.trial_to_suspended
        - license.trial_to_cancelled
        - license.active_to_expired
        - license.active_to_suspended
        - license.active_to_cancelled
        - license.expired_to_active
        - license.expired_to_cancelled
        - license.suspended_to_active
        - license.suspended_to_cancelled
    AddEndpointRequest:
      type: object
      additionalProperties: false
      required: [url]
      properties:
        url: { type: string, maxLength: 2000 }
        event_types: { $ref: "#/components/schemas/EventTypes" }
    Brand:
      type: object
      required: [name, color, support_email, language, logo_url]
      properties:
        name: { type: string, nullable: true, description: "If null, customers see the name in KEYBRIDGE_MAIL_FROM" }
        color: { type: string, nullable: true, example: "#3151cf" }
        support_email: { type: string, nullable: true }
        language: { type: string, description: For a customer whose own is unknown or not offered }
        logo_url: { type: string, nullable: true }
    EditBrandRequest:
      type: object
      description: A field that is left out stays. Null or an empty string brings back its default.
      properties:
        name: { type: string, nullable: true, maxLength: 80 }
        color: { type: string, nullable: true }
        support_email: { type: string, nullable: true }
        language: { type: string, nullable: true }
    Language:
      type: object
      required: [tag, name, model_translated, own_file, missing, faults]
      properties:
        tag: { type: string }
        name: { type: string }
        model_translated: { type: boolean, description: "It comes with Keybridge, in a model's translation" }
        own_file: { type: boolean, description: "The vendor has added a file, which goes first" }
        missing: { type: integer, description: The number of strings that stay English }
        faults: { type: array, items: { type: string }, description: "The translations of the vendor's file that are not used, and why" }
    Languages:
      type: object
      required: [data]
      properties:
        data: { type: array, items: { $ref: "#/components/schemas/Language" } }
    MailTemplate:
      type: object
      required: [mail, language, description, subject, opening, edited, placeholders]
      properties:
        mail: { type: string, example: issued }
        language: { type: string }
        description: { type: string }
        subject: { type: string }
        opening: { type: string }
        edited: { type: boolean }
        placeholders: { type: array, items: { type: string }, description: The names that may stand in braces }
    MailTemplates:
      type: object
      required: [data]
      properties:
        data: { type: array, items: { $ref: "#/components/schemas/MailTemplate" } }
    MailTextRequest:
      type: object
      description: A part that is left out is the one in use.
      properties:
        subject: { type: string, maxLength: 150 }
        opening: { type: string, maxLength: 2000 }
    MailPreview:
      type: object
      required: [subject, text, html]
      properties:
        subject: { type: string }
        text: { type: string }
        html: { type: string }
    TestMailRequest:
      type: object
      required: [to]
      properties:
        to: { type: string }
        subject: { type: string, maxLength: 150 }
        opening: { type: string, maxLength: 2000 }
    TestMail:
      type: object
      required: [sent_to]
      properties:
        sent_to: { type: string }
    EditEndpointRequest:
      type: object
      additionalProperties: false
      properties:
        url: { type: string, maxLength: 2000 }
        event_types: { $ref: "#/components/schemas/EventTypes" }
        enabled: { type: boolean }
    Endpoint:
      type: object
      required: [id, url, event_types, enabled, added_at, backlog, failing, last_outcome, last_tried_at]
      properties:
        id: { type: integer, format: int64 }
        url: { type: string }
        event_types: { $ref: "#/components/schemas/EventTypes" }
        enabled: { type: boolean }
        secret: { type: string, pattern: "^whsec_", description: Left out of lists }
        added_at: { $ref: "#/components/schemas/Time" }
        backlog: { type: integer, description: The messages that wait }
        failing: { type: boolean, description: The last attempt failed }
        last_outcome: { type: string, nullable: true }
        last_tried_at: { $ref: "#/components/schemas/TimeOrNull" }
    Message:
      type: object
      required: [id, type, license_id, status, outcome, attempts, queued_at, last_tried_at]
      properties:
        id: { type: string, description: Its webhook-id header }
        type: { $ref: "#/components/schemas/EventType" }
        license_id: { type: integer, format: int64 }
        status: { type: string, enum: [pending, sent, failed] }
        outcome: { type: string, nullable: true }
        attempts: { type: integer }
        queued_at: { $ref: "#/components/schemas/Time" }
        last_tried_at: { $ref: "#/components/schemas/TimeOrNull" }
    ShopRequest:
      type: object
      properties:
        account:
          type: object
          nullable: true
          description: For licenses and release-site, and for an order that its own account looks at
          properties: { id: { type: integer }, created: { type: string, format: date-time } }
        license: { type: integer, description: For release-site }
        site: { type: string, description: For release-site }
        order: &shopRecord { type: object, properties: { id: { type: integer }, key: { type: string, description: The order key } } }
        items: { type: array, items: &shopItem { type: array, items: { type: integer }, description: The ids of a line's variation and product } }
        kind: { type: string, enum: [order, subscription], description: Of the record }
        record: *shopRecord
        reference: { type: string, description: For a quote }
        item: *shopItem
        recurs: { type: boolean, description: The item is sold by subscription }
        email: { type: string, description: For export and erase }
    ShopLicenses:
      type: object
      required: [licenses]
      properties:
        licenses: { type: array, items: { type: object, required: [id, key, product, plan, status, expires_at, seats, seats_used] } }
        others: { type: array, items: { type: string }, description: Products whose licenses the order paid for and its buyer may not see }
        wait_url: { type: string, description: A page that waits for the order's keys }
        payments: { type: array, items: { type: object }, description: In an export }
    ShopQuote:
      type: object
      description: A unit costs `share` times its price, less `credit_share` times the price of the first of `credit_items` that has one.
      required: [effect, names_license, quantity, prorated, share, credit_items, credit_share]
      properties:
        effect: { type: string, enum: [renewal, upgrade, addon, trial, refused, unrelated, unlisted] }
        names_license: { type: boolean }
        product: { type: string }
        plan: { type: string }
        expires_at: { $ref: "#/components/schemas/Time" }
        quantity: { type: integer, description: 0 leaves it to the buyer }
        prorated: { type: boolean }
        share: { type: number }
        credit_items: { type: array, items: { type: integer } }
        credit_share: { type: number }
    Clock:
      type: object
      additionalProperties: false
      required: [now]
      properties:
        now: { type: string, format: date-time }
    Licenses:
      type: object
      required: [data, next_cursor]
      properties:
        data: { type: array, items: { $ref: "#/components/schemas/License" } }
        next_cursor: { $ref: "#/components/schemas/Cursor" }
    Activations:
      type: object
      required: [data, next_cursor]
      properties:
        data: { type: array, items: { $ref: "#/components/schemas/Activation" } }
        next_cursor: { $ref: "#/components/schemas/Cursor" }
    Events:
      type: object
      required: [data, next_cursor]
      properties:
        data: { type: array, items: { $ref: "#/components/schemas/Event" } }
        next_cursor: { $ref: "#/components/schemas/Cursor" }
    Payments:
      type: object
      required: [data, next_cursor]
      properties:
        data: { type: array, items: { $ref: "#/components/schemas/Payment" } }
        next_cursor: { $ref: "#/components/schemas/Cursor" }
    Purchases:
      type: object
      required: [data, next_cursor]
      properties:
        data: { type: array, items: { $ref: "#/components/schemas/Purchase" } }
        next_cursor: { $ref: "#/components/schemas/Cursor" }
    Deliveries:
      type: object
      required: [data, next_cursor]
      properties:
        data: { type: array, items: { $ref: "#/components/schemas/Delivery" } }
        next_cursor: { $ref: "#/components/schemas/Cursor" }
    Alerts:
      type: object
      required: [data, next_cursor]
      properties:
        data: { type: array, items: { $ref: "#/components/schemas/Alert" } }
        next_cursor: { $ref: "#/components/schemas/Cursor" }
    Endpoints:
      type: object
      required: [data, next_cursor]
      properties:
        data: { type: array, items: { $ref: "#/components/schemas/Endpoint" } }
        next_cursor: { $ref: "#/components/schemas/Cursor" }
    Messages:
      type: object
      required: [data, next_cursor]
      properties:
        data: { type: array, items: { $ref: "#/components/schemas/Message" } }
        next_cursor: { $ref: "#/components/schemas/Cursor" }

    # The catalog
    Catalog:
      type: object
      required: [products]
      properties:
        products: { type: array, items: { $ref: "#/components/schemas/Product" } }
        ignore: { $ref: "#/components/schemas/StoreItems" }
    StoreItems:
      type: object
      properties:
        woocommerce: { type: array, items: { type: integer, format: int64 }, description: Product or variation ids }
        stripe: { type: array, items: { type: string }, description: Price ids }
    Product:
      type: object
      required: [slug]
      properties:
        slug: { type: string }
        name: { type: string }
        type: { type: string, enum: [plugin, theme] }
        key_prefix: { type: string }
        trial_days: { type: integer }
        reminder_days:
          type: array
          items: { type: integer, minimum: 1, maximum: 60 }
          description: Days before expiry on which reminders go. An empty list is none. Left out, `KEYBRIDGE_REMINDER_DAYS` holds
        free_staging: { type: boolean }
        staging_hosts: { type: array, items: { type: string } }
        fingerprint: { type: boolean }
        repeat_purchase: { type: string, enum: [extend, new] }
        quantity: { type: string, enum: [seats, keys], description: "What several units of one line give. Answers leave out the default, `seats`" }
        edd_item_id: { type: integer, format: int64 }
        includes: { type: array, items: { type: string } }
        plans: { type: array, items: { $ref: "#/components/schemas/Plan" }, nullable: true }
    Plan:
      type: object
      required: [slug, seats]
      properties:
        slug: { type: string }
        name: { type: string }
        addon: { type: boolean }
        seats: { oneOf: [{ type: integer }, { type: string, enum: [unlimited] }] }
        term: { type: string, description: "Such as 30d, 6m or 1y, or lifetime, or subscription" }
        features: { type: array, items: { type: string } }
        renew_url: { type: string }
        renewal_discount: { type: integer, minimum: 0, maximum: 99, description: In percent }
        woocommerce: { type: array, items: { type: integer, format: int64 }, description: Product or variation ids }
        stripe: { type: array, items: { type: string }, description: Price ids }
