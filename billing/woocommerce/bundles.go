package woocommerce

// containersOf gives, for the place of each line that is part of a bundle, the place of the bundle's own line.
func containersOf(items []lineItem) map[int]int {
	byLine, byCartKey, byProduct := map[id]int{}, map[word]int{}, map[id]int{}
	for i, item := range items {
		byLine[item.ID] = i
		if key := one[word](item.Metadata, "_bundle_cart_key"); key != "" && one[word](item.Metadata, "_bundled_by") != key {
			byCartKey[key] = i
		}
		if _, seen := byProduct[item.ProductID]; !seen {
			byProduct[item.ProductID] = i
		}
	}
	delete(byLine, 0)

	containers, latestWPC := map[int]int{}, -1
	for i, item := range items {
		// Product Bundles names the line. A copy of the order has other lines, and only the cart key still fits.
		container, found := byLine[item.BundledBy]
		if !found {
			container, found = byCartKey[one[word](item.Metadata, "_bundled_by")]
		}
		// WPC names the product, which an order can hold twice, and which WPML rewrites. Its parts follow their bundle.
		if product := one[id](item.Metadata, "_woosb_parent_id"); product != 0 && !found {
			if container, found = byProduct[product]; !found {
				container, found = latestWPC, latestWPC >= 0
			}
		}
		if found && container != i {
			containers[i] = container
		}
		if has(item.Metadata, "_woosb_ids") {
			byProduct[item.ProductID], latestWPC = i, i
		}
	}
	// Bundles are not nested. Lines that claim to hold each other must not all lose their license.
	parts := map[int]int{}
	for part, container := range containers {
		if _, nested := containers[container]; !nested {
			parts[part] = container
		}
	}
	return parts
}

// isBundle knows the products of WooCommerce Product Bundles and of WPC Product Bundles.
func (p product) isBundle() bool {
	return p.Type == "bundle" || p.Type == "woosb"
}
