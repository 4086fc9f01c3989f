// Package history invents what happens in a shop over a few years, and plays it against a server.
//
// A history uses only what the outside world has: webhooks, the stores' APIs, the HTTP routes, the clock,
// imports and syncs. One seed gives one history, so two builds can be compared by what it leaves behind.
package history

import (
	"fmt"
	"math/rand/v2"
	"time"
)

// Hooks let a test look on. Any of them may be nil.
type Hooks struct {
	// BeforeSettle is called when deliveries wait in the inbox, just before they are worked off.
	BeforeSettle func()
	// AfterStep is called when a step has had its effect, and the inbox is empty.
	AfterStep func()
	// Tell is given a line about each thing that is done, for finding out what led to a failure.
	Tell func(line string)
}

// player is one history while it is being played.
type player struct {
	*Shop
	dice
	hooks Hooks
	now   time.Time

	catalog catalog
	shelf   []item // what this history's customers choose from, with the likelier items repeated
	people  []*person
	post    post
	lastID  int

	orders        []*order
	subscriptions []*subscription
	plans         []*stripePlan
	charges       []*charge
}

// Play plays the history of a seed, in 10 to 40 steps. It ends the test if a delivery cannot be worked off.
func Play(s *Shop, seed uint64, hooks Hooks) {
	s.T.Helper()
	p := &player{Shop: s, dice: dice{rand.New(rand.NewPCG(seed, 1))}, hooks: hooks, now: s.Now(), lastID: 100}
	p.tell("credentials for %v, Stripe's API version %s", s.OnlineStores(), s.Shape)
	p.post.mishaps = pick(p, 0, 5, 15, 35)
	p.stock()
	p.meetPeople()
	moves := p.chooseMoves()
	for range 9 + p.IntN(31) {
		if !p.wait() {
			for !pick(p, moves...)(p) {
			}
		}
		p.deliver()
		call(hooks.AfterStep)
	}
	p.catchUp()
	call(hooks.AfterStep)
}

// move is one thing that can happen. It reports false, and does nothing, if there is nothing for it to happen to.
type move func(*player) bool

// chooseMoves leaves out whole families of moves, so that the others meet more often.
func (p *player) chooseMoves() []move {
	moves := []move{(*player).buyInShop, (*player).changeAddress}
	for _, family := range []struct {
		percent int
		moves   []move
	}{
		{70, []move{(*player).buyInShop, (*player).buyInShop, (*player).changeOrder, (*player).changeOrder, (*player).refundOrder, (*player).editOrder}},
		{60, []move{(*player).subscribeInShop, (*player).subscribeInShop, (*player).changeSubscription, (*player).changeSubscription,
			(*player).changeSubscription, (*player).switchSubscription, (*player).endSubscription, (*player).changeOrder, (*player).refundOrder}},
		{45, []move{(*player).checkOut, (*player).subscribeAtStripe, (*player).subscribeAtStripe, (*player).changeStripePlan,
			(*player).changeStripePlan, (*player).changeStripePlan, (*player).reverseCharge, (*player).reverseCharge}},
		{30, []move{(*player).reverseCharge, (*player).reverseCharge}},
		{55, []move{(*player).editLicense, (*player).editLicense, (*player).grantLicense, (*player).answerAlert}},
		{35, []move{(*player).importKeys, (*player).importKeys, (*player).editOrder, (*player).refundOrder, (*player).sync}},
		{50, []move{(*player).activate, (*player).changeCatalog, (*player).answerAlert, (*player).repeatDelivery, (*player).sync}},
		{15, []move{(*player).eraseOwner}},
	} {
		if p.chance(family.percent) {
			moves = append(moves, family.moves...)
		}
	}
	return moves
}

const day = 24 * time.Hour

// wait lets time pass. It reports true if a subscription fell due on the way, which is then the step.
func (p *player) wait() bool {
	longest := pick(p, time.Second, time.Minute, 3*time.Hour, 3*day, 3*day, 20*day, 20*day, 120*day, 400*day)
	until := p.now.Add(time.Duration(p.Int64N(int64(longest/time.Second)+1)) * time.Second)
	var renew func()
	for _, s := range p.subscriptions {
		if s.Status == "active" && s.Next.After(p.now) && s.Next.Before(until) && p.chance(85) {
			until, renew = s.Next, func() { p.renewInShop(s) }
		}
	}
	for _, s := range p.plans {
		if s.status != "canceled" && s.due.After(p.now) && s.due.Before(until) && p.chance(85) {
			until, renew = s.due, func() { p.renewAtStripe(s) }
		}
	}
	// The jobs include a sync, which would always overtake a late delivery if they always ran.
	p.moveTo(until, until.Sub(p.now) > time.Hour && p.chance(22))
	if renew != nil {
		renew()
	}
	return renew != nil
}

func (p *player) moveTo(now time.Time, runJobs bool) {
	p.now = now
	if runJobs {
		p.tell("it is %s, and the jobs run", now.Format(time.DateTime))
		p.SetClock(now)
		return
	}
	p.tell("it is %s", now.Format(time.DateTime))
	p.Clock.Set(now)
}

func (p *player) tell(format string, args ...any) {
	if p.hooks.Tell != nil {
		p.hooks.Tell(fmt.Sprintf(format, args...))
	}
}

func call(hook func()) {
	if hook != nil {
		hook()
	}
}

// id is new, and larger than all before it, as a shop's are.
func (p *player) id() int {
	p.lastID++
	return p.lastID
}

func (p *player) name(prefix string) string {
	return fmt.Sprint(prefix, "_", p.id())
}

type dice struct{ *rand.Rand }

func (d dice) chance(percent int) bool {
	return d.IntN(100) < percent
}

func pick[T any](p *player, choices ...T) T {
	return choices[p.IntN(len(choices))]
}

// recent picks from a list that is oldest first, and favors its end. It gives nil for an empty one.
func recent[T any](p *player, list []*T) *T {
	if len(list) == 0 {
		return nil
	}
	if p.chance(55) {
		list = list[max(0, len(list)-2):]
	}
	return pick(p, list...)
}
