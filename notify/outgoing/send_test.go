package outgoing_test

import (
	"context"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"keybridge/notify/outgoing"
	"keybridge/test/testkit"
)

func TestARetryHasTheSameIdAndBody(t *testing.T) {
	testkit.Each(t, func(t *testing.T, s *testkit.Server) {
		r := listen(s, "license.created").answerWith(http.StatusBadGateway)
		l := issue(s)
		s.Advance(0)
		first := r.expect("license.created")[0]
		if state := r.state(); !state.Failing || state.Backlog != 1 || state.LastOutcome != "Answered 502." {
			t.Errorf("the endpoint is %+v", state)
		}
		s.Edit(l.ID, testkit.Object{"seats": 9}).Want(http.StatusOK)
		r.answerWith(http.StatusNoContent)
		shiftGaps(s, -hourMs)
		s.Advance(0)
		if again := r.expect("license.created")[0]; again.id != first.id || again.body != first.body {
			t.Errorf("first %v, then %v", first, again)
		}
		if state := r.state(); state.Failing || state.Backlog != 0 {
			t.Errorf("the endpoint is %+v", state)
		}
	})
}

func TestADeadEndpointGetsOneRequestForEachGrowingGapAndThenAnAlert(t *testing.T) {
	testkit.Each(t, func(t *testing.T, s *testkit.Server) {
		r := listen(s).answerWith(http.StatusServiceUnavailable)
		for range 6 {
			issue(s)
		}
		for _, gap := range []int64{1000, 2000, 4000, 8000} {
			before := time.Now().UnixMilli()
			shiftGaps(s, -hourMs)
			s.Advance(0)
			r.expect("license.created")
			var due int64
			s.Must(s.DB.Read(t.Context()).Raw("SELECT due_ms FROM kb_webhook_endpoints").Scan(&due).Error)
			if due < before+gap {
				t.Fatalf("it is left alone for %d ms, want %d", due-before, gap)
			}
		}
		shiftGaps(s, hourMs)
		s.Advance(72*time.Hour - time.Second)
		r.expect()
		s.ExpectAlerts()

		s.Advance(time.Second)
		s.ExpectAlerts(outgoing.AlertGivenUp)
		for _, m := range r.stored() {
			if m.Status != "failed" || m.Body != nil || m.Outcome == "" {
				t.Errorf("a message is %+v", m)
			}
		}
		if alerts := string(s.Admin(http.MethodGet, "/alerts", nil).Body); strings.Contains(alerts, "hush") {
			t.Errorf("the URL's token is in %s", alerts)
		}
		s.Must(s.Outgoing.Remove(t.Context(), r.id))
		s.ExpectAlerts()
	})
}

func TestMessagesThatWaitedForAStoppedServerAreStillSent(t *testing.T) {
	s := testkit.New(t)
	r := listen(s)
	issue(s)
	s.Must(s.Outgoing.Queue(t.Context()))
	s.Clock.Set(testkit.Day(10))
	s.Must(s.Outgoing.Sweep(t.Context()))
	s.Advance(0)
	r.expect("license.created")
	s.ExpectAlerts()
}

func TestAnEndpointThatIsOffLosesItsMessagesWithoutAnAlert(t *testing.T) {
	s := testkit.New(t)
	r := listen(s)
	issue(s)
	r.change(outgoing.Change{Enabled: new(false)})
	s.SetClock(testkit.Day(3))
	s.ExpectAlerts()
	if m := r.stored()[0]; m.Status != "failed" || m.Body != nil {
		t.Errorf("the message is %+v", m)
	}
}

func TestAMessageThatIsRefusedHoldsUpNoOther(t *testing.T) {
	s := testkit.New(t)
	r := listen(s).answerBy(func(w http.ResponseWriter, _ *http.Request, h hook) {
		if h.Type == "license.created" {
			w.WriteHeader(http.StatusBadRequest)
		}
	})
	s.Activate(issue(s).Key, "one.com").Want(http.StatusCreated)
	s.Advance(0)
	shiftGaps(s, -hourMs)
	s.Advance(0)
	r.expect("license.created", "activation.created", "license.created")
}

func TestSavingAnEndpointTriesItAtOnce(t *testing.T) {
	s := testkit.New(t)
	r := listen(s).answerWith(http.StatusInternalServerError)
	issue(s)
	s.Advance(0)
	shiftGaps(s, hourMs)
	r.answerWith(http.StatusOK).change(outgoing.Change{})
	s.Advance(0)
	r.expect("license.created", "license.created")
}

func TestARedirectOrSilenceIsAFailure(t *testing.T) {
	s := testkit.New(t)
	r := listen(s).answerBy(func(w http.ResponseWriter, request *http.Request, _ hook) {
		http.Redirect(w, request, "/elsewhere", http.StatusTemporaryRedirect)
	})
	issue(s)
	s.Advance(0)
	if r.expect("license.created"); r.state().LastOutcome != "Answered 307, and redirects are not followed." {
		t.Errorf("the endpoint is %+v", r.state())
	}

	s.Outgoing.SetTimeout(50 * time.Millisecond)
	r.answerBy(func(_ http.ResponseWriter, request *http.Request, _ hook) { <-request.Context().Done() }).change(outgoing.Change{})
	s.Advance(0)
	if state := r.state(); !strings.HasPrefix(state.LastOutcome, "No answer within") || state.Backlog != 1 {
		t.Errorf("the endpoint is %+v", state)
	}
}

func TestAnEndpointThatHangsDelaysNoOther(t *testing.T) {
	s := testkit.New(t)
	s.Outgoing.SetTimeout(time.Hour)
	hanging, arrived := make(chan struct{}), make(chan struct{})
	slow := listen(s, "license.created").answerBy(func(_ http.ResponseWriter, request *http.Request, _ hook) {
		close(hanging)
		<-request.Context().Done()
	})
	listen(s, "activation.created").answerBy(func(http.ResponseWriter, *http.Request, hook) { close(arrived) })
	l := issue(s)
	s.Must(s.Outgoing.Queue(t.Context()))

	ctx, stop := context.WithTimeout(t.Context(), time.Minute)
	defer stop()
	stopped := make(chan error, 1)
	go func() { stopped <- s.Outgoing.Send(ctx) }()
	await := func(event <-chan struct{}) {
		select {
		case <-event:
		case err := <-stopped:
			t.Fatalf("sending ended early: %v", err)
		}
	}
	await(hanging)
	s.Activate(l.Key, "one.com").Want(http.StatusCreated)
	s.Must(s.Outgoing.Queue(t.Context()))
	await(arrived)
	stop()
	if err := <-stopped; err == nil {
		t.Error("sending was cut off, and reports no error")
	}
	if state := slow.state(); state.Failing || state.Backlog != 1 {
		t.Errorf("stopping the server left the endpoint as %+v", state)
	}
}

func TestTwoNodesSendEachMessageOnce(t *testing.T) {
	testkit.Each(t, func(t *testing.T, s *testkit.Server) {
		r := listen(s)
		const licenses = 20
		for range licenses {
			issue(s)
		}
		var nodes sync.WaitGroup
		for _, node := range []*testkit.Server{s, testkit.On(t, s.Env)} {
			nodes.Go(func() {
				if err := node.App.SetClock(t.Context(), node.Now()); err != nil {
					t.Error(err)
				}
			})
		}
		nodes.Wait()
		hooks, ids := r.take(), map[string]bool{}
		for _, h := range hooks {
			ids[h.id] = true
		}
		if backlog, err := s.Outgoing.Backlog(t.Context()); len(hooks) != licenses || len(ids) != licenses || backlog != 0 || err != nil {
			t.Errorf("%d requests with %d ids, and %d wait: %v", len(hooks), len(ids), backlog, err)
		}
	})
}
