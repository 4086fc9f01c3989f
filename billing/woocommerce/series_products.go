package woocommerce

import (
	"cmp"
	"strings"

	"keybridge/config"
)

// schedule is how a free subscription plugin bills for an item.
type schedule struct {
	plugin            string      // empty if none does
	period, trial     config.Term // empty unless the product tells
	hasSeveralPeriods bool        // the buyer may choose
}

// scheduleOf reads the schedule of the product itself, or of one of its variations.
// Plugins leave their meta on products that they no longer bill for, so each has a sign that it does.
func (p product) scheduleOf(item product) schedule {
	value := func(key word) word { return cmp.Or(one[word](item.Metadata, key), one[word](p.Metadata, key)) }
	isOn := func(key word) bool {
		return isYes(item.Metadata, key) || !has(item.Metadata, key) && isYes(p.Metadata, key)
	}
	read := func(plugin string, count, unit, trialCount, trialUnit word) schedule {
		return schedule{plugin: plugin, period: termOf(cmp.Or(value(count), "1"), value(unit)), trial: termOf(value(trialCount), value(trialUnit))}
	}
	switch {
	case strings.HasPrefix(string(p.Type), "fsb-"):
		return read("Flexible Subscriptions", "_fsb_subscription_interval", "_fsb_subscription_period", "_fsb_subscription_trial_length", "_fsb_subscription_trial_period")
	case p.Type == "subscription_box":
		return read("WP Swings", "wps_sfw_subscription_box_number", "wps_sfw_subscription_box_interval", "wps_sfw_subscription_free_trial_number", "wps_sfw_subscription_free_trial_interval")
	case p.recurs():
		return schedule{}
	case isOn("_wps_sfw_product"), isYes(item.Metadata, "wps_sfw_variable_product"):
		return read("WP Swings", "wps_sfw_subscription_number", "wps_sfw_subscription_interval", "wps_sfw_subscription_free_trial_number", "wps_sfw_subscription_free_trial_interval")
	case isOn("_ywsbs_subscription"):
		return read("YITH", "_ywsbs_price_is_per", "_ywsbs_price_time_option", "_ywsbs_trial_per", "_ywsbs_trial_time_option")
	case strings.HasPrefix(string(value("_wcsl_plans_apply_mode")), "inherit"):
		// The periods belong to its selling plans, which wc/v3 does not show.
		return schedule{plugin: "Subscriptions Lite", hasSeveralPeriods: len(all[id](p.Metadata, "_wcsl_plans_plan_ids")) != 1}
	}
	return schedule{}
}

// recurs reports whether the product is one of WooCommerce Subscriptions.
func (p product) recurs() bool {
	return strings.Contains(string(p.Type), "subscription") && !strings.HasPrefix(string(p.Type), "fsb-") && p.Type != "subscription_box"
}
