package billing

import (
	"context"

	"keybridge/lifecycle"
	"keybridge/lifecycle/license"
	"keybridge/lifecycle/query"
	"keybridge/models"
)

// Service takes in what the stores say.
type Service struct {
	db       *models.DB
	licenses *lifecycle.Service
	query    *query.Reader
	stores   map[string]Store
}

// New makes a Service for the stores.
func New(db *models.DB, licenses *lifecycle.Service, stores ...Store) *Service {
	s := &Service{db: db, licenses: licenses, query: query.New(db, licenses), stores: map[string]Store{}}
	for _, store := range stores {
		s.stores[store.Name()] = store
	}
	return s
}

// Store finds a store by its name.
func (s *Service) Store(name string) Store {
	return s.stores[name]
}

// News is facts, and how they came.
type News struct {
	Facts []Fact
	// Arrival is the id of their delivery or, if they were read from the API, of the last delivery before that.
	Arrival int64

	answers bool // they answer questions, and so replace whatever had arrived before those were asked
	synced  bool // they are part of a sync, which works them out later, oldest payment first
}

// Result is what is left to do about news.
type Result struct {
	Questions []Ref // only the store's API can answer these; pass them to Ask, and record the answers
	Forgotten bool  // it is about a buyer whose data was erased, so no copy of it may be kept
}

// Record keeps what a store has said, and moves every license that it bears on.
func (s *Service) Record(tx *lifecycle.Tx, news News) (Result, error) {
	in := &intake{books: books{Tx: tx, stores: s.stores, asking: true}, News: news}
	for _, fact := range news.Facts {
		if err := fact.keep(in); err != nil {
			return Result{}, err
		}
	}
	for _, ref := range in.changed {
		if err := in.settle(ref); err != nil {
			return Result{}, err
		}
	}
	in.Questions = union(in.Questions, nil)
	return in.Result, nil
}

// Ask puts questions to the stores' APIs. It must not be called inside a transaction.
func (s *Service) Ask(ctx context.Context, questions []Ref) (News, error) {
	arrival, err := s.lastDelivery(ctx)
	if err != nil {
		return News{}, err
	}
	news := News{Arrival: arrival, answers: true}
	for _, ref := range questions {
		store := s.stores[ref.Store()]
		if !store.Online() {
			return News{}, license.Refuse(license.CodeConflict, "%s has to be read from the API, and its credentials are no longer set", ref.Name())
		}
		facts, err := store.Fetch(ctx, ref)
		if err != nil {
			return News{}, err
		}
		news.Facts = append(news.Facts, facts...)
	}
	return news, nil
}

func (s *Service) lastDelivery(ctx context.Context) (id int64, err error) {
	err = s.db.Read(ctx).Raw("SELECT COALESCE(MAX(id), 0) FROM kb_deliveries").Scan(&id).Error
	return id, err
}

// take records news, and then the answers to the questions that it raises.
func (s *Service) take(ctx context.Context, cause string, news News) error {
	for {
		var result Result
		err := s.licenses.Write(ctx, cause, func(tx *lifecycle.Tx) (err error) {
			result, err = s.Record(tx, news)
			return err
		})
		if err != nil || len(result.Questions) == 0 {
			return err
		}
		synced := news.synced
		if news, err = s.Ask(ctx, result.Questions); err != nil {
			return err
		}
		news.synced = synced
	}
}
