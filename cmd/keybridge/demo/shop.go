package demo

import (
	"fmt"
	"strconv"
	"time"
)

// ShopURL is the address of the sample shop.
const ShopURL = "https://shop.example.com"

// subscriptionItem is the one product that the sample shop sells as a subscription.
const subscriptionItem = 21

func orderKey(order int) string {
	return fmt.Sprintf("wc_order_demo%d", order)
}

// sale is a purchase in the sample shop.
type sale struct {
	order       int
	first, last string
	company     string
	email       string
	item        int
	itemName    string
	total       string
	paid        time.Time
}

func storeTime(t time.Time) string {
	return t.UTC().Format("2006-01-02T15:04:05")
}

// orderBody has the fields of a WooCommerce order that Keybridge reads.
func (s sale) orderBody(status string, modified time.Time) object {
	return object{
		"id": s.order, "number": strconv.Itoa(s.order), "order_key": orderKey(s.order),
		"status": status, "total": s.total, "currency": "USD", "customer_id": 0,
		"date_created_gmt": storeTime(s.paid), "date_paid_gmt": storeTime(s.paid), "date_modified_gmt": storeTime(modified),
		"billing":    object{"first_name": s.first, "last_name": s.last, "company": s.company, "email": s.email},
		"line_items": []object{{"id": s.order * 10, "name": s.itemName, "product_id": s.item, "quantity": 1}},
	}
}

// subscriptionBody is the yearly subscription that the order began.
func (s sale) subscriptionBody() object {
	body := s.orderBody("active", s.paid)
	body["id"], body["parent_id"] = s.order+1, s.order
	body["line_items"] = []object{{"id": s.order*10 + 1, "product_id": s.item, "quantity": 1}}
	body["billing_period"], body["billing_interval"] = "year", "1"
	body["next_payment_date_gmt"] = storeTime(s.paid.AddDate(1, 0, 0))
	return body
}
