package outgoing

import (
	"encoding/json"

	"gorm.io/gorm"

	"keybridge/lifecycle/shape"
)

// Forget blanks the customer's data in the waiting messages about these licenses. No other message has a body.
func (s *Service) Forget(tx *gorm.DB, licenseIDs []int64) error {
	// Otherwise a message could be made right now, of the data that tx is about to erase.
	if err := lockQueue(tx); err != nil {
		return err
	}
	messages, err := waitingBodies(tx, licenseIDs)
	if err != nil {
		return err
	}
	for _, message := range messages {
		var p payload
		if err := json.Unmarshal(message.Body, &p); err != nil {
			return err
		}
		p.Data.License.Customer = shape.Customer{ID: p.Data.License.Customer.ID}
		if activation := p.Data.Activation; activation != nil {
			activation.IP, activation.UserAgent, activation.ServerFingerprint = "", "", nil
		}
		body, err := json.Marshal(p)
		if err != nil {
			return err
		}
		if err := replaceBody(tx, message.ID, body); err != nil {
			return err
		}
	}
	return nil
}
