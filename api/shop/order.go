package shop

import (
	"context"
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/billing"
	"keybridge/billing/fact"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/lifecycle/query"
)

// deliveryPatience is how long an answer waits for an order's deliveries to have their effect. The plugin waits twice as long in all.
const deliveryPatience = 1400 * time.Millisecond

// record is an order or subscription.
type record struct {
	ID  int64  `json:"id"  validate:"required"`
	Key string `json:"key" validate:"required"`
}

func (r record) ref(kind string) fact.Ref {
	return fact.NewRef(catalog.WooCommerce, kind, strconv.FormatInt(r.ID, 10))
}

// item is the ids of a line's variation and product.
type item []int64

func (i item) ids() (ids []string) {
	for _, id := range i {
		ids = append(ids, strconv.FormatInt(id, 10))
	}
	return ids
}

type orderRequest struct {
	Order   record   `json:"order"`
	Items   []item   `json:"items"`
	Account *account `json:"account"` // nil for a guest, and in a mail
}

type orderAnswer struct {
	Licenses []card   `json:"licenses"`
	Others   []string `json:"others"`             // the products of licenses that the buyer has paid for, and may not see
	WaitURL  string   `json:"wait_url,omitempty"` // set while a key may still come: a page that waits for it
}

// showOrder shows a license to its owner's account for good, and to any other buyer as their receipt does.
func (a API) showOrder(ctx context.Context, request orderRequest) (any, error) {
	receipt, err := a.awaitReceipt(ctx, request)
	if err != nil {
		return nil, err
	}
	paid, err := a.Billing.PaidWith(ctx, request.Order.ref(fact.KindOrder), request.Order.Key)
	var owned []query.Record
	if request.Account != nil && len(paid) > 0 && err == nil {
		owned, err = a.ownedBy(ctx, *request.Account)
	}
	if err != nil {
		return nil, err
	}

	answer := orderAnswer{Licenses: []card{}, Others: []string{}}
	for _, r := range paid {
		switch onReceipt := query.Find(receipt.Licenses, r.ID); {
		case query.Find(owned, r.ID) != nil, onReceipt != nil && onReceipt.Key != "":
			c, err := a.openCard(ctx, r)
			if err != nil {
				return nil, err
			}
			answer.Licenses = append(answer.Licenses, c)
		case onReceipt != nil:
			answer.Others = append(answer.Others, r.Plan.Product.Name)
		}
	}
	if receipt.Waiting {
		answer.WaitURL = fmt.Sprintf("%s/portal/order/%d?key=%s", a.URL, request.Order.ID, url.QueryEscape(request.Order.Key))
	}
	return answer, nil
}

// awaitReceipt gives an empty receipt in place of one that has run out.
func (a API) awaitReceipt(ctx context.Context, request orderRequest) (billing.Receipt, error) {
	sellsPlan := slices.ContainsFunc(request.Items, func(i item) bool {
		plan, _ := a.Licenses.KnownCatalog().Sells(catalog.WooCommerce, i.ids()...)
		return plan != nil
	})
	id := strconv.FormatInt(request.Order.ID, 10)
	receipt, err := a.Billing.OrderReceipt(ctx, id, request.Order.Key)
	if receipt.Waiting && sellsPlan && err == nil {
		if err = a.Inbox.Await(ctx, deliveryPatience); err == nil {
			receipt, err = a.Billing.OrderReceipt(ctx, id, request.Order.Key)
		}
	}
	if license.CodeOf(err) == license.CodeNotFound {
		return billing.Receipt{}, nil
	}
	receipt.Waiting = receipt.Waiting && sellsPlan
	return receipt, err
}

type recordRequest struct {
	Kind   string `json:"kind" validate:"oneof=order subscription"`
	Record record `json:"record"`
}

// showRecord is for whoever manages the shop, who need not be an admin here, and so sees no key.
func (a API) showRecord(ctx context.Context, request recordRequest) (any, error) {
	paid, err := a.Billing.PaidWith(ctx, request.Record.ref(request.Kind), request.Record.Key)
	var cards []card
	for _, r := range paid {
		c := a.maskedCard(r)
		c.DashboardURL = fmt.Sprintf("%s/admin/licenses/%d", a.URL, r.ID)
		cards = append(cards, c)
	}
	return gin.H{"licenses": edge.List(cards)}, err
}
