package history

import (
	"fmt"
	"net/http"
	"slices"
	"time"

	"keybridge/test/testkit"
)

// post is the way from the stores to the server.
type post struct {
	mishaps      int // the percentage of webhooks that are lost, late or repeated
	queued, late []webhook
	sent         []webhook
}

type webhook struct {
	name string
	send func() testkit.Answer
}

func (p *player) queueWoo(topic string, body testkit.Object) {
	name := fmt.Sprintf("%s %v (%v, of %v)", topic, body["id"], body["status"], body["date_modified_gmt"])
	p.post.queued = append(p.post.queued, webhook{name, func() testkit.Answer { return p.PostWoo(topic, body) }})
}

// emit lets events happen in the Stripe account, and queues their webhooks.
func (p *player) emit(events ...[]testkit.StripeEvent) {
	p.Miss(events...)
	for _, e := range slices.Concat(events...) {
		body, object := e.Body(p.Shape), e.Object.Body(p.Shape)
		name := fmt.Sprintf("%s %v (%v, of %s)", e.Type, object["id"], object["status"], e.At.Format(time.DateTime))
		p.post.queued = append(p.post.queued, webhook{name, func() testkit.Answer { return p.PostStripe(body) }})
	}
}

// holdUp makes the webhook that was queued last a late one.
func (p *player) holdUp() {
	last := len(p.post.queued) - 1
	p.post.queued, p.post.late = p.post.queued[:last], append(p.post.late, p.post.queued[last])
}

// deliver sends what a step has queued, and some of what was held up before.
func (p *player) deliver() {
	var due, late []webhook
	for _, w := range p.post.queued {
		switch {
		case !p.chance(p.post.mishaps):
			due = append(due, w)
		case p.chance(20):
			p.tell("lost: %s", w.name)
		case p.chance(35):
			due, late = append(due, w), append(late, w)
		default:
			late = append(late, w)
		}
	}
	for _, w := range p.post.late {
		if p.chance(35) {
			due = append(due, w)
		} else {
			late = append(late, w)
		}
	}
	if p.chance(2 * p.post.mishaps) {
		p.Shuffle(len(due), func(i, j int) { due[i], due[j] = due[j], due[i] })
	}
	p.post.queued, p.post.late = nil, late
	p.send(due, p.chance(50))
}

func (p *player) send(webhooks []webhook, inOneBatch bool) {
	for i, w := range webhooks {
		p.tell("posted: %s", w.name)
		w.send().Want(http.StatusOK)
		if !inOneBatch || i == len(webhooks)-1 {
			p.settle()
		}
	}
	p.post.sent = append(p.post.sent, webhooks...)
}

func (p *player) settle() {
	p.tell("the inbox is worked off")
	call(p.hooks.BeforeSettle)
	p.Settle()
}

// repeatDelivery has a store send an old webhook again, or an admin retry one.
func (p *player) repeatDelivery() bool {
	if len(p.post.sent) == 0 {
		return false
	}
	if p.chance(50) {
		p.post.queued = append(p.post.queued, pick(p, p.post.sent...))
		return true
	}
	id := pick(p, testkit.List[struct{ ID int64 }](p.Server, "/deliveries")...).ID
	if p.admin(http.MethodPost, fmt.Sprintf("/deliveries/%d/retry", id), nil) {
		p.settle()
	}
	return true
}

func (p *player) sync() bool {
	if len(p.OnlineStores()) == 0 {
		return false
	}
	all := p.chance(50)
	p.tell("the stores are synced (all: %t)", all)
	p.syncStores(all)
	return true
}

// catchUp ends a history: all that was late arrives, and whatever waits for an hour has its turn.
func (p *player) catchUp() {
	p.send(p.post.late, true)
	if p.chance(30) {
		p.sync()
	}
	p.moveTo(p.now.Add(pick(p, 2*time.Hour, 40*day)), true)
}
