package wordpress

import (
	"context"
	"fmt"

	"keybridge/internal/phpserial"
)

const capability = "manage_woocommerce"

// roles says, for each role that mentions the capability, whether it grants or denies it.
type roles map[string]bool

func (u *Users) roles(ctx context.Context) (roles, error) {
	name := u.tables.Prefix + "user_roles"
	option, err := u.option(ctx, name)
	if err != nil {
		return nil, err
	}
	if option == "" {
		return nil, fmt.Errorf("WordPress has no option %s", name)
	}
	parsed, err := phpserial.Parse(option)
	if err != nil {
		return nil, fmt.Errorf("WordPress's option %s: %w", name, err)
	}
	all, _ := parsed.(phpserial.Array)
	found := roles{}
	for _, role := range all {
		details, _ := role.Value.(phpserial.Array)
		listed, _ := details.Get("capabilities")
		capabilities, _ := listed.(phpserial.Array)
		if granted, mentioned := capabilities.Get(capability); mentioned {
			found[role.Key] = phpserial.Truthy(granted)
		}
	}
	return found, nil
}

// managesShop follows WordPress: a later role overrules an earlier one, and the user's own entry overrules them all.
// It is stricter in one thing: a role that is listed as false grants nothing.
func managesShop(capabilities string, known roles) bool {
	parsed, _ := phpserial.Parse(capabilities) // a row that cannot be read grants nothing
	own, _ := parsed.(phpserial.Array)
	if granted, mentioned := own.Get(capability); mentioned {
		return phpserial.Truthy(granted)
	}
	manages := false
	for _, entry := range own {
		if grants, mentioned := known[entry.Key]; mentioned {
			manages = grants && (manages || phpserial.Truthy(entry.Value))
		}
	}
	return manages
}
