products:
  - slug: acme-forms
    name: Acme Forms
    key_prefix: FORMS
    trial_days: 14
    free_staging: true
    plans:
      - { slug: personal, seats: 1, term: 1y, woocommerce: [11] }
      - { slug: business, seats: 3, term: 1y, woocommerce: [12], features: [conditional-logic] }
      - { slug: agency, seats: unlimited, term: 1y, woocommerce: [13], features: [conditional-logic, white-label] }

  - slug: acme-backup
    name: Acme Backup
    key_prefix: BACKUP
    plans:
      - { slug: yearly, seats: 2, term: subscription, woocommerce: [21] }
