package mail_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"gorm.io/gorm"

	"keybridge/lifecycle/license"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestWhoGetsAKey(t *testing.T) {
	bought := order(100, day(0), testkit.ItemForms)
	scenarios(t, map[string]func(shop){
		"an order goes completed, processing, completed, and the last arrives twice at once": func(s shop) {
			for _, o := range []testkit.WooOrder{bought, bought.Then("processing", day(0).Add(time.Second))} {
				s.Send(o)
				s.Advance(time.Second)
			}
			last := bought.Then("completed", s.Now()).Body(s.T)
			var posts sync.WaitGroup
			for range 2 {
				posts.Go(func() { s.PostWoo("order.updated", last) })
			}
			posts.Wait()
			m := s.expect(formsKey)[0]
			l := s.ExpectOne("standard active 2027-07-01 3 seats")
			s.says(m, buyer, "Hello Sample Buyer,", l.Key, l.Entitlement, "Jul 1, 2027 (UTC)", s.Settings.URL+"/portal")
			s.expectBacklog(0)
		},
		"a stranger asks for a trial, and cannot put words into the mail": func(s shop) {
			s.Must(s.Licenses.RequestTrial(s.T.Context(), "acme-forms-pro", buyer, "Visit evil.example"))
			m := s.expect("Your Acme Forms Pro trial key")[0]
			s.says(m, buyer, s.License(1).Key, "Jul 15, 2026")
			s.lacks(m, "evil.example")
		},
		"an old purchase gets no mail, and its first renewal brings the key": func(s shop) {
			s.Send(order(100, day(-320), testkit.ItemForms))
			s.expect()
			s.Send(order(101, day(0), testkit.ItemForms))
			s.says(s.expect("Your Acme Forms Pro license has been renewed")[0], buyer, s.License(1).Key)
		},
		"a purchase is refunded before its key has gone": func(s shop) {
			s.Send(bought, bought.Then("refunded", day(0).Add(time.Second)))
			s.expect()
			s.expectBacklog(0)
		},
		"a license that is issued expired gets its key when it is extended": func(s shop) {
			l := s.Issue("acme-forms-pro", "standard", object{"expires_at": day(-1)})
			s.expect()
			s.expectAt(day(10))
			s.ExpectAlerts()
			s.edit(l.ID, object{"expires_at": day(100)})
			s.says(s.expect(formsKey)[0], owner, l.Key)
		},
		"a license with a hold gets its key when that is lifted": func(s shop) {
			s.Send(bought, bought.Then("on-hold", day(0).Add(time.Second)))
			s.expect()
			s.expectAt(day(10))
			s.Send(bought.Then("completed", day(10)))
			s.says(s.expect(formsKey)[0], buyer, s.License(1).Key)
			s.expectAt(day(11))
		},
		"a guest's missing address is added to the order": func(s shop) {
			s.Send(bought.By(0, "-"))
			s.expect()
			s.Send(bought.Then("completed", day(0).Add(time.Minute)))
			s.says(s.expect(formsKey)[0], buyer, s.License(1).Key)
			s.expectAt(day(1))
		},
		"an account's address arrives weeks later": func(s shop) {
			s.Send(bought.By(7, "-"))
			s.expect()
			s.expectAt(day(20))
			s.Send(bought.By(7, buyer).Then("completed", day(20)))
			s.says(s.expect(formsKey)[0], buyer, s.License(1).Key)
		},
		"a license is handed to someone else": func(s shop) {
			l := s.grant(365)
			s.Admin(http.MethodPost, "/licenses/1/hand-over", object{"email": buyer}).Want(http.StatusOK)
			s.says(s.expect(formsKey)[0], buyer, l.Key)
		},
		"an account's address is corrected on one of its licenses": func(s shop) {
			s.Send(order(100, day(0), testkit.ItemForms, testkit.ItemGallery).By(7, "typo@example.com"))
			s.expect(formsKey, "Your Acme Gallery license key")
			s.edit(1, object{"email": buyer})
			s.says(s.expect(formsKey)[0], buyer, s.License(1).Key)
		},
		"a mistyped address is corrected while its mail waits": func(s shop) {
			s.box.Down()
			l := s.Issue("acme-forms-pro", "standard")
			s.expect()
			s.edit(l.ID, object{"email": buyer})
			s.box.Up()
			s.says(s.expectAt(day(1), formsKey)[0], buyer, l.Key)
		},
		"a leaked key is replaced": func(s shop) {
			old := s.grant(365)
			s.Must(s.Licenses.ReplaceKey(s.T.Context(), "admin", old.ID))
			replaced := s.License(old.ID)
			m := s.expect("Your new Acme Forms Pro license key")[0]
			s.says(m, owner, replaced.Key)
			s.lacks(m, old.Key)
		},
		"an admin resends a key, with a double click": func(s shop) {
			l := s.grant(365)
			s.Must(s.Licenses.ResendKey(s.T.Context(), "admin", l.ID))
			s.Must(s.Licenses.ResendKey(s.T.Context(), "admin", l.ID))
			s.says(s.expect(formsKey)[0], owner, l.Key)
			s.Must(s.Licenses.ResendKey(s.T.Context(), "admin", l.ID))
			s.expect(formsKey)
			s.ExpectEvents(l.ID, license.EventKeyResent, 3)
		},
		"resending is refused without an address, for a cancelled license and for none": func(s shop) {
			s.Send(bought.By(0, "-"))
			s.edit(s.grant(365).ID, object{"status": "cancelled"})
			for id, why := range map[int64]string{1: "no e-mail address", 2: "cancelled", 3: "no license"} {
				if err := s.Licenses.ResendKey(s.T.Context(), "admin", id); license.CodeOf(err) == "" || !strings.Contains(err.Error(), why) {
					s.T.Errorf("license %d: %v, want a refusal with %q", id, err, why)
				}
			}
			s.expect()
			s.ExpectEvents(1, license.EventKeyResent, 0)
		},
	})
}

func TestConfirmations(t *testing.T) {
	subscription := order(100, day(0), testkit.ItemBackup).Subscribe()
	scenarios(t, map[string]func(shop){
		"a subscription renews": func(s shop) {
			s.Send(subscription)
			s.expect(backupKey)
			s.Clock.Set(day(365).Add(time.Minute))
			s.Send(subscription.Renew(200))
			m := s.expect("Your Acme Backup license has been renewed")[0]
			s.says(m, buyer, "Jul 1, 2028 (UTC)")
			s.lacks(m, s.License(1).Key)
			s.expectAt(day(367))
		},
		"a subscriber switches to more sites": func(s shop) {
			plan := order(100, day(0), testkit.ItemSecurityStarter).Subscribe()
			s.Send(plan)
			s.expect("Your Acme Security license key")
			s.SetClock(day(5))
			plan.Lines, plan.Modified = []testkit.WooLine{{Item: testkit.ItemSecurityPro}}, day(5)
			s.Send(plan)
			s.says(s.expect("Your Acme Security license has been upgraded")[0], buyer, "Pro", "10")
		},
		"one payment upgrades and renews": func(s shop) {
			s.Send(order(100, day(0), testkit.ItemSEOPersonal))
			s.expect("Your Acme SEO license key")
			s.SetClock(day(180))
			s.Send(order(101, day(180), testkit.ItemSEOBusiness))
			m := s.expect("Your Acme SEO license has been upgraded")[0]
			s.says(m, buyer, "Business", "runs until Jul 1, 2028 (UTC)")
			s.lacks(m, "renewed")
			s.expectAt(day(181))
		},
		"a renewal and an upgrade wait together": func(s shop) {
			s.Send(order(100, day(0), testkit.ItemSEOPersonal))
			s.expect("Your Acme SEO license key")
			s.SetClock(day(320))
			s.Send(order(101, day(320), testkit.ItemSEOPersonal), order(102, day(320).Add(time.Minute), testkit.ItemSEOBusiness))
			s.expect("Your Acme SEO license has been upgraded")
		},
		"the shop moves a subscription's date, twice": func(s shop) {
			plan := order(100, day(0), testkit.ItemBackup).Subscribe()
			s.Send(plan)
			s.expect(backupKey)
			s.SetClock(day(5))
			for i, next := range []int{400, 500} {
				plan.Next, plan.Modified = day(next), day(4+i)
				s.Send(plan)
			}
			m := s.expect("The date of your Acme Backup license has changed")[0]
			s.says(m, buyer, "runs until Nov 13, 2027 (UTC)")
			s.lacks(m, "Thank you")
			s.lacks(m, s.License(1).Key)
		},
		"a payment promotes a trial": func(s shop) {
			s.Must(s.Licenses.RequestTrial(s.T.Context(), "acme-forms-pro", buyer, ""))
			s.expect("Your Acme Forms Pro trial key")
			s.Send(order(100, day(0), testkit.ItemForms))
			s.expect("Your Acme Forms Pro trial is now a full license")
		},
		"a license is issued and renewed in one burst": func(s shop) {
			renewed, _ := subscription.Renew(200)
			s.Send(subscription, renewed)
			s.says(s.expect(backupKey)[0], buyer, "Jul 1, 2028")
		},
		"a renewal is refunded before it is confirmed": func(s shop) {
			s.Send(order(100, day(0), testkit.ItemForms))
			s.expect(formsKey)
			s.SetClock(day(320))
			s.box.Down()
			again := order(101, day(320), testkit.ItemForms)
			s.Send(again)
			s.expect()
			s.Send(again.Then("refunded", day(320).Add(time.Second)))
			s.box.Up()
			s.expectAt(day(321))
		},
	})
}

func TestEachRecordedScenarioScrambledMailsEachKeyOnce(t *testing.T) {
	folders, err := os.ReadDir(testkit.Path("woocommerce", "captures"))
	if err != nil || len(folders) == 0 {
		t.Fatalf("no recordings: %v", err)
	}
	for seed, folder := range folders {
		t.Run(folder.Name(), func(t *testing.T) {
			t.Parallel()
			read := func(file string) []byte { return testkit.ReadFile(t, "woocommerce", "captures", folder.Name(), file) }
			var scenario struct {
				Deliveries []struct {
					File   string
					SentAt time.Time `json:"sent_at"`
				}
			}
			s := open(t, testdb.SQLite(t))
			s.Must(json.Unmarshal(read("scenario.json"), &scenario))
			// At the time of the first delivery, no purchase is old news.
			s.SetClock(scenario.Deliveries[0].SentAt)
			for _, i := range rand.New(rand.NewPCG(1, uint64(seed))).Perm(2 * len(scenario.Deliveries)) {
				file := scenario.Deliveries[i/2].File
				headers := strings.Split(strings.TrimSpace(string(read(strings.TrimSuffix(file, "body")+"headers"))), "\n")
				s.Request(http.MethodPost, "/webhooks/woocommerce", read(file), headers...).Want(http.StatusOK)
				s.Advance(0)
			}
			for _, l := range s.AllLicenses() {
				key, mails := s.License(l.ID).Key, 0
				for _, m := range s.box.All() {
					mails += strings.Count(m.Text, key)
				}
				if usable := l.Status == "active" || l.Status == "trial"; mails > 1 || usable && mails != 1 {
					t.Errorf("the key of %s is in %d mails", l, mails)
				}
			}
			s.expectBacklog(0)
		})
	}
}

func TestEveryMailGivesOneDateAndNamesItsZone(t *testing.T) {
	s := open(t, testdb.SQLite(t), "TIMEZONE=America/New_York")
	ends := time.Date(2027, 1, 10, 4, 0, 0, 0, time.UTC)
	s.Issue("acme-forms-pro", "standard", object{"expires_at": ends})
	for _, now := range []time.Time{s.Now(), ends.AddDate(0, 0, -7), ends} {
		s.SetClock(now)
		m := s.box.Wait(owner, "")
		s.says(m, owner, "Jan 9, 2027 (EST)")
		if strings.Count(m.Subject+m.Text, "Jan ") != 1 {
			t.Errorf("more than one date in %s", m.Text)
		}
	}
}

func TestNamesStayText(t *testing.T) {
	s := open(t, testdb.SQLite(t))
	s.ApplyCatalog(`products: [{slug: odd, name: "Café <b>Pro</b>", key_prefix: ODD, plans: [{slug: one, seats: 1, term: 1y}]}]`)
	s.Issue("odd", "one", object{"name": "<script>x</script>\r\nBcc: thief@example.com"})
	m := s.expect("Your Café <b>Pro</b> license key")[0]
	if m.To != owner || m.Header.Get("Bcc") != "" || strings.Contains(m.HTML, "<script>") || strings.Contains(m.HTML, "<b>") ||
		!strings.Contains(m.HTML, "&lt;script&gt;") || !strings.Contains(m.Text, "Hello <script>x</script>") {
		t.Errorf("a name has become more than text: %+v", m)
	}
}

func TestTheQueueHoldsNoSecretAndForgetsAnErasedCustomer(t *testing.T) {
	testkit.Each(t, func(t *testing.T, server *testkit.Server) {
		s := shop{Server: server}
		erased := s.Issue("acme-forms-pro", "standard")
		s.Issue("acme-forms-pro", "standard", object{"email": buyer})
		s.Must(s.Mail.SendSignInLink(t.Context(), owner, "https://licenses.example.com/secret-token", false))
		s.Advance(0)
		s.expectBacklog(3)
		stored := func() string {
			var rows []map[string]any
			s.Must(s.DB.Read(t.Context()).Table("kb_mails").Find(&rows).Error)
			return fmt.Sprintf("%s", rows)
		}
		if all := stored(); strings.Contains(all, erased.Key) || strings.Contains(all, "secret-token") || !strings.Contains(all, owner) {
			t.Fatalf("the queue holds %s", all)
		}
		s.Must(s.DB.Write(t.Context(), func(tx *gorm.DB) error {
			return s.Mail.Forget(tx, []string{"Owner@example.com"}, []int64{erased.ID})
		}))
		s.expectBacklog(1)
		if all := stored(); strings.Contains(all, owner) {
			t.Errorf("the queue still holds %s", all)
		}
	})
}

func TestAKeyMailLeadsToTheDownload(t *testing.T) {
	s := open(t, testdb.SQLite(t))
	s.Send(order(1, day(0), testkit.ItemForms))
	s.lacks(s.expect(formsKey)[0], "Download")

	s.Publish("acme-forms-pro", "1.0.0")
	s.Send(order(2, day(0), testkit.ItemForms))
	mail := s.expect(formsKey)[0]
	link := regexp.MustCompile(`/portal/downloads/2\?token=\w+`).FindString(mail.Text)
	s.says(mail, buyer, "Download Acme Forms Pro", link)
	v := s.Visitor()
	v.Get(link).Has("Download Acme Forms Pro 1.0.0").Lacks(s.License(2).Key)
	file := v.Get(v.Get(link + "&download=acme-forms-pro").Want(http.StatusFound).Header.Get("Location")).Want(http.StatusOK)
	if !bytes.Equal(file.Body, testkit.PluginZip("acme-forms-pro", "1.0.0").Bytes()) {
		t.Error("the link led to another file")
	}
	for _, wrong := range []string{link + "0", "/portal/downloads/2", strings.Replace(link, "/2?", "/1?", 1), strings.Replace(link, "/2?", "/9?", 1)} {
		v.Get(wrong).Want(http.StatusNotFound)
	}

	s.edit(2, object{"status": "expired"})
	v.Get(link).Has("need a license that is active")
	v.Get(link + "&download=acme-forms-pro").Want(http.StatusForbidden)
	s.Admin(http.MethodPost, "/licenses/2/replace-key", nil).Want(http.StatusOK)
	v.Get(link).Want(http.StatusNotFound)
}
