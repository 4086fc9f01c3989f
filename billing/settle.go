package billing

// settle works out the licenses of one order or subscription from all that is known.
func (b books) settle(ref Ref) error {
	switch {
	case ref.isSubscription():
		subscription, err := load[Subscription](b, ref)
		if subscription.fact == nil {
			return err
		}
		return b.settleSubscriptionAndOrders(subscription)
	case ref.isReversal():
		return b.alertUnplacedReversal(ref)
	}
	order, err := load[Order](b, ref)
	if order.fact == nil {
		return err
	}
	return b.settleOrder(order)
}
