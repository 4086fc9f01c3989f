package portal_test

import (
	"regexp"
	"testing"

	"keybridge/test/testkit"
)

func TestACustomerBuysGetsTheMailSignsInAndMovesASite(t *testing.T) {
	box := testkit.NewMailbox(t)
	s := testkit.Listen(t, box.Settings()...)
	browser := testkit.NewBrowser(t)

	browser.Open(s.Settings.URL + "/portal/order/1?key=wc_order_1")
	browser.Sees(waiting)
	s.Send(testkit.Order(1, day(0), testkit.ItemSEOPersonal))
	s.Advance(0)
	key := regexp.MustCompile(`SEO(-\w{4}){4}`).FindString(box.All()[0].Text)
	s.Activate(key, "old.example.com").Want(201)
	browser.Sees(key)
	browser.Press("Copy")
	browser.Sees("Copied")

	browser.Press("Sign in to manage your licenses and sites")
	browser.Sees("The e-mail address that you bought with")
	browser.Type("email", buyer)
	browser.Press("Send me a sign-in link")
	browser.Sees("Check your inbox")
	s.Advance(0)
	browser.Open(regexp.MustCompile(`http://\S+/login/\w+`).FindString(box.All()[1].Text))
	browser.Press("Sign in")

	browser.Sees("old.example.com")
	browser.Press("Release")
	browser.Sees("its seat is free")
	browser.Type("site", "https://new.example.com/")
	browser.Press("Activate")
	browser.Sees("new.example.com is now active")
	s.ExpectVerdict(key, "new.example.com", "valid")
	s.ExpectVerdict(key, "old.example.com", "domain_not_activated")
}
