products:
  - slug: acme-forms-pro
    name: Acme Forms Pro
    key_prefix: FORMS
    trial_days: 14
    plans:
      - { slug: standard, seats: 3, term: 1y, features: [conditional-logic], woocommerce: [13], stripe: [price_forms_once] }
      - { slug: extra-sites, addon: true, seats: 2, woocommerce: [900] }
  - slug: acme-seo
    name: Acme SEO
    key_prefix: SEO
    plans:
      - { slug: personal, seats: 1, term: 1y, woocommerce: [15] }
      - { slug: business, seats: 5, term: 1y, woocommerce: [16] }
      - { slug: agency, seats: unlimited, term: 1y, woocommerce: [17] }
  - slug: acme-bundle
    key_prefix: ALL
    includes: [acme-forms-pro, acme-seo]
    plans: [{ slug: lifetime, seats: 2, term: lifetime, woocommerce: [18] }]
  - slug: acme-backup
    key_prefix: BACKUP
    plans: [{ slug: yearly, seats: 2, term: subscription, woocommerce: [19], stripe: [price_backup_yearly] }]
  - slug: acme-cache
    key_prefix: CACHE
    free_staging: true
    plans: [{ slug: monthly, seats: 1, term: subscription, woocommerce: [20], stripe: [price_cache_monthly] }]
  - slug: acme-security
    key_prefix: SEC
    plans:
      - { slug: starter, seats: 1, term: subscription, woocommerce: [22], stripe: [price_security_starter] }
      - { slug: pro, seats: 10, term: subscription, woocommerce: [23], stripe: [price_security_pro] }
  - slug: acme-migrate
    key_prefix: MIG
    plans: [{ slug: quarter, seats: 1, term: subscription, woocommerce: [24] }]
  - slug: acme-gallery
    key_prefix: GAL
    plans: [{ slug: standard, seats: 1, term: lifetime, woocommerce: [25] }]
ignore:
  woocommerce: [26]
