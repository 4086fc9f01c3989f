package testkit

import (
	"time"

	"keybridge/billing/fact"
	"keybridge/billing/ledger"
	"keybridge/billing/rules"
	"keybridge/lifecycle/alert"
	"keybridge/lifecycle/customer"
	"keybridge/models"
)

// Load reads what billing would read for a scope.
func (s *Server) Load(scope rules.Scope) rules.State {
	s.T.Helper()
	sold, err := s.Licenses.Catalog(s.T.Context())
	s.Must(err)
	state, err := ledger.Load(s.DB.Read(s.T.Context()), scope, s.Billing.Settings(), sold)
	s.Must(err)
	return state
}

// LoadEverything reads every row that billing knows of, each by its own id, and so follows no relation between them.
func (s *Server) LoadEverything() rules.State {
	s.T.Helper()
	db, scope := s.DB.Read(s.T.Context()), rules.Scope{WorksOut: true}
	s.Must(db.Model(&models.Fact{}).Pluck("ref", &scope.Refs).Error)
	s.Must(db.Model(&models.License{}).Pluck("id", &scope.Licenses).Error)
	s.Must(db.Model(&models.Purchase{}).Pluck("id", &scope.Purchases).Error)
	state := s.Load(scope)

	var customers []models.Customer
	var payments []models.Payment
	var alerts []models.Alert
	for _, rows := range []any{&customers, &payments, &alerts} {
		s.Must(db.Find(rows).Error)
	}
	state.Customers, state.Payments, state.Alerts = nil, nil, map[alert.Key]*time.Time{}
	for _, c := range customers {
		state.Customers = append(state.Customers, customer.Customer(c))
	}
	for _, p := range payments {
		state.Payments = append(state.Payments, rules.Payment{PurchaseID: p.PurchaseID, Ref: fact.Ref(p.Ref), Number: p.Number, Total: p.Total, Status: p.Status, PaidAt: p.PaidAt})
	}
	for _, a := range alerts {
		state.Alerts[alert.Key{Kind: a.Kind, Subject: a.Subject}] = a.DismissedAt
	}
	return state
}

// Decide decides on a state with the server's catalog and clock, and writes nothing.
func (s *Server) Decide(state rules.State, cmd rules.Command) rules.Changes {
	s.T.Helper()
	sold, err := s.Licenses.Catalog(s.T.Context())
	s.Must(err)
	return rules.Decide(state, cmd, sold, s.Now())
}
