package history

import (
	"fmt"
	"net/http"
	"slices"

	"keybridge/test/testkit"
)

// item is something on sale. Both stores sell it: WooCommerce under its id, and Stripe under its price.
type item struct {
	id            int
	product, plan string // empty unless it has a key of its own from the start
	recurring     bool
}

func (i item) price() string { return fmt.Sprint("price_", i.id) }

var (
	solo       = item{id: 31, product: "suite", plan: "solo"}
	team       = item{id: 32, product: "suite", plan: "team"}
	forever    = item{id: 33, product: "suite", plan: "forever"}
	yearly     = item{id: 34, product: "suite", plan: "yearly", recurring: true}
	yearlyPlus = item{id: 35, product: "suite", plan: "yearly-plus", recurring: true}
	moreSites  = item{id: 36}
	pack       = item{id: 41, product: "pack", plan: "single"}
	packClub   = item{id: 42, product: "pack", plan: "club", recurring: true}
	morePacks  = item{id: 43}
	novelty    = item{id: 51} // the catalog lists it later, if at all
	shirt      = item{id: testkit.ItemShirt}

	keyed = []item{solo, team, forever, yearly, yearlyPlus, pack, packClub}
)

// catalog is what an admin may change in catalogFile.
type catalog struct {
	soloTerm, noveltyPlan, ignored string
}

const catalogFile = `
products:
  - slug: suite
    key_prefix: SUITE
    trial_days: 14
    plans:
      - { slug: solo, seats: 1, term: %s, woocommerce: [31], stripe: [price_31] }
      - { slug: team, seats: 5, term: 1y, woocommerce: [32], stripe: [price_32] }
      - { slug: forever, seats: unlimited, term: lifetime, woocommerce: [33], stripe: [price_33] }
      - { slug: yearly, seats: 2, term: subscription, woocommerce: [34], stripe: [price_34] }
      - { slug: yearly-plus, seats: 10, term: subscription, woocommerce: [35], stripe: [price_35] }
      - { slug: more-sites, addon: true, seats: 2, woocommerce: [36], stripe: [price_36] }
      %s
  - slug: pack
    key_prefix: PACK
    trial_days: 30
    repeat_purchase: new
    plans:
      - { slug: single, seats: 3, term: 1y, woocommerce: [41], stripe: [price_41] }
      - { slug: club, seats: 3, term: subscription, woocommerce: [42], stripe: [price_42] }
      - { slug: more-packs, addon: true, seats: 1, woocommerce: [43], stripe: [price_43] }
ignore:
  woocommerce: [26%s]
  stripe: [price_26]
`

func (p *player) applyCatalog() {
	c := p.catalog
	p.Admin(http.MethodPut, "/catalog", fmt.Sprintf(catalogFile, c.soloTerm, c.noveltyPlan, c.ignored)).Want(http.StatusOK)
}

// stock puts only a few items on the shelf, so that customers often buy the same product again.
func (p *player) stock() {
	p.catalog.soloTerm = "1y"
	p.applyCatalog()
	p.shelf = []item{pick(p, solo, solo, team, pack), pick(p, yearly, yearly, packClub)}
	p.shelf = append(p.shelf, p.shelf...)
	for range 1 + p.IntN(6) {
		p.shelf = append(p.shelf, pick(p, solo, team, team, forever, yearly, yearlyPlus, moreSites, moreSites, moreSites, pack, packClub, morePacks, novelty, shirt))
	}
}

// choose takes an item for a purchase or a subscription. Plugins sell any item as a subscription.
func (p *player) choose(recurring bool) item {
	for {
		i := pick(p, p.shelf...)
		if i.recurring == recurring || recurring && (i.plan == "" && p.chance(50) || p.chance(20)) {
			return i
		}
	}
}

// basket has one item, or sometimes up to three.
func (p *player) basket(recurring bool) (items []item) {
	for range pick(p, 1, 1, 1, 2, 2, 3) {
		// A subscription holds an item only once.
		if i := p.choose(recurring); !recurring || !slices.Contains(items, i) {
			items = append(items, i)
		}
	}
	return items
}

func (p *player) quantity() int {
	return pick(p, 1, 1, 1, 1, 2, 3)
}

func (p *player) changeCatalog() bool {
	switch c := &p.catalog; {
	case c.noveltyPlan != "" || !slices.Contains(p.shelf, novelty):
		c.soloTerm = pick(p, "6m", "1y", "2y")
	case p.chance(25):
		c.ignored = ", 51"
	default:
		c.ignored, c.noveltyPlan = "", fmt.Sprintf("- { slug: novelty, seats: 3, %s, woocommerce: [51], stripe: [price_51] }",
			pick(p, "term: 1y", "term: 1y", "term: subscription", "addon: true"))
	}
	p.tell("the catalog changes to %+v", p.catalog)
	p.applyCatalog()
	p.moveTo(p.now, true)
	return true
}
