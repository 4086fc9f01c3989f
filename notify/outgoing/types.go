package outgoing

import (
	"fmt"
	"slices"
	"strings"

	"keybridge/internal/text"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// LastSeen is the one type that is not in the event log, and that an endpoint gets only by naming it.
const LastSeen = "activation.last_seen"

// usualTypes are what an endpoint gets if it names none.
func usualTypes() []string {
	return []string{
		license.EventCreated, license.EventRenewed, license.EventUpgraded, license.EventChanged,
		license.EventKeyReplaced, license.EventStatusChanged, license.EventActivated, license.EventDeactivated,
	}
}

// EventTypes lists the types that an endpoint may name.
func EventTypes() []string {
	types := append(usualTypes(), LastSeen)
	for _, from := range license.Statuses() {
		for _, to := range license.Statuses() {
			if license.CanMove(from, to) {
				types = append(types, moveType(from, to))
			}
		}
	}
	return types
}

func moveType(from, to license.Status) string {
	return fmt.Sprintf("license.%s_to_%s", from, to)
}

// parseTypes gives types as they are stored: each once, in the order of EventTypes.
func parseTypes(types []string) (string, error) {
	known := EventTypes()
	for _, name := range types {
		if !slices.Contains(known, name) {
			return "", license.Refuse(license.CodeInvalidRequest, "event_types holds %q, which is none of %s.", text.Line(name, 64), strings.Join(known, ", "))
		}
	}
	return strings.Join(slices.DeleteFunc(known, func(name string) bool { return !slices.Contains(types, name) }), " "), nil
}

// typeFor is the name by which an endpoint asks for an event, or "" if it does not.
func typeFor(endpoint models.WebhookEndpoint, event models.Event) string {
	types := strings.Fields(endpoint.Types)
	if len(types) == 0 {
		types = usualTypes()
	}
	if slices.Contains(types, event.Type) {
		return event.Type
	}
	if move := moveType(event.OldStatus, event.NewStatus); event.Type == license.EventStatusChanged && slices.Contains(types, move) {
		return move
	}
	return ""
}
