package outgoing

import "time"

// SetTimeout spares a test the wait for an endpoint that never answers.
func (s *Service) SetTimeout(timeout time.Duration) {
	s.client.Timeout = timeout
}
