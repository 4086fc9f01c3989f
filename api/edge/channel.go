package edge

import "strings"

// Channel is a request's field channel.
type Channel struct {
	Channel Text `json:"channel" validate:"omitempty,oneofci=stable beta"`
}

// Beta reports whether the caller takes betas.
func (c Channel) Beta() bool {
	return strings.EqualFold(string(c.Channel), "beta")
}
