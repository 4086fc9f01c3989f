products:
  - slug: acme-forms
    plans: [{ slug: monthly, seats: 1, term: 1m, woocommerce: [10] }]
  - slug: acme-cache
    plans: [{ slug: monthly, seats: 1, term: 1m, woocommerce: [11] }]
  - slug: acme-seo
    plans: [{ slug: yearly, seats: 1, term: 1y, woocommerce: [12] }]
