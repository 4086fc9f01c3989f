package billing

import (
	"slices"

	"keybridge/models"
)

// notePayments lists the orders behind a purchase, for people to see and search.
func (s *sale) notePayments(p models.Purchase) error {
	var noted []models.Payment
	if err := s.DB.Where("purchase_id = ?", p.ID).Find(&noted).Error; err != nil {
		return err
	}
	return s.savePayments(p, noted)
}

// create stores a new purchase, with its payments.
func (s *sale) create(p *models.Purchase) error {
	if err := s.DB.Create(p).Error; err != nil {
		return err
	}
	return s.savePayments(*p, nil)
}

func (s *sale) savePayments(p models.Purchase, noted []models.Payment) error {
	for _, o := range s.orders {
		payment := models.Payment{PurchaseID: p.ID, Ref: string(o.Ref), Number: o.Number, Total: o.Total, Status: o.fate(), PaidAt: o.paidAt()}
		if i := slices.IndexFunc(noted, func(n models.Payment) bool { return n.Ref == payment.Ref }); i >= 0 {
			if payment.ID = noted[i].ID; payment == noted[i] {
				continue
			}
		}
		if err := s.DB.Save(&payment).Error; err != nil {
			return err
		}
	}
	return nil
}
