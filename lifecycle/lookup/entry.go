package lookup

import (
	"crypto/sha256"
	"encoding/binary"
	"strings"
	"time"

	"keybridge/config"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// entry is a license's row and seats, packed into one string. That takes half the memory of
// the structs, and holds no pointers for the collector to follow. It never leaves the process.
type entry string

// pack keeps what models.LicenseByKey reads. unpack must read the same fields in the same order.
func pack(readAt uint64, row models.License, seats []license.Seat) entry {
	w := append(make(packer, 0, 256), row.KeyHash...)
	w.numbers(int64(readAt), row.ID, row.PlanID, int64(row.Quantity), int64(row.ExtraSeats))
	w.flags(row.NeverPaid, row.Held, row.AutoRenews)
	w.texts(string(row.Status), row.Subscription, row.Reference)
	if w.flags(row.Blocked != nil); row.Blocked != nil {
		w.texts(string(*row.Blocked))
	}
	if w.flags(row.ExpiresAt != nil); row.ExpiresAt != nil {
		w.numbers(row.ExpiresAt.Unix())
	}
	if w.flags(row.GraceUntil != nil); row.GraceUntil != nil {
		w.numbers(row.GraceUntil.Unix())
	}
	if w.flags(row.SeatOverride != nil); row.SeatOverride != nil {
		w.numbers(int64(*row.SeatOverride))
	}
	w.numbers(int64(len(seats)))
	for _, seat := range seats {
		w.numbers(seat.ID, seat.ProductID, seat.ActivatedAt.Unix())
		w.flags(seat.Free)
		w.texts(seat.Code, seat.Site, seat.Fingerprint, string(seat.ReleasedBy))
	}
	return entry(w)
}

func (e entry) weight() int {
	return entryOverhead + len(e)
}

func (e entry) IsFor(hash [sha256.Size]byte) bool {
	return strings.HasPrefix(string(e), string(hash[:]))
}

// unpack leaves out the key's hash, which the caller has.
func (e entry) unpack() (readAt uint64, row models.License, seats []license.Seat) {
	r := unpacker(e[sha256.Size:])
	readAt, row.ID, row.PlanID, row.Quantity, row.ExtraSeats = uint64(r.number()), r.number(), r.number(), int(r.number()), config.Seats(r.number())
	row.NeverPaid, row.Held, row.AutoRenews = r.flag(), r.flag(), r.flag()
	row.Status, row.Subscription, row.Reference = license.Status(r.text()), r.text(), r.text()
	if r.flag() {
		row.Blocked = new(license.Blocklist(r.text()))
	}
	if r.flag() {
		row.ExpiresAt = new(r.time())
	}
	if r.flag() {
		row.GraceUntil = new(r.time())
	}
	if r.flag() {
		row.SeatOverride = new(config.Seats(r.number()))
	}
	seats = make([]license.Seat, r.number())
	for i := range seats {
		seats[i] = license.Seat{
			ID: r.number(), ProductID: r.number(), ActivatedAt: r.time(), Free: r.flag(),
			Code: r.text(), Site: r.text(), Fingerprint: r.text(), ReleasedBy: license.Releaser(r.text()),
		}
	}
	return readAt, row, seats
}

type packer []byte

func (w *packer) numbers(values ...int64) {
	for _, value := range values {
		*w = binary.AppendVarint(*w, value)
	}
}

func (w *packer) flags(values ...bool) {
	for _, value := range values {
		if value {
			w.numbers(1)
		} else {
			w.numbers(0)
		}
	}
}

func (w *packer) texts(values ...string) {
	for _, value := range values {
		w.numbers(int64(len(value)))
		*w = append(*w, value...)
	}
}

// unpacker is what is left to read.
type unpacker string

func (r *unpacker) number() int64 {
	value, size := binary.Varint([]byte((*r)[:min(len(*r), binary.MaxVarintLen64)]))
	*r = (*r)[size:]
	return value
}

func (r *unpacker) flag() bool { return r.number() == 1 }

func (r *unpacker) time() time.Time { return time.Unix(r.number(), 0).UTC() }

func (r *unpacker) text() string {
	size := r.number()
	text := (*r)[:size]
	*r = (*r)[size:]
	return string(text)
}
