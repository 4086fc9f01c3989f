<?php
/**
 * Plugin Name: Keybridge delivery
 * Description: Lets WooCommerce deliver webhooks to the Keybridge container. WordPress refuses private addresses otherwise.
 */

defined( 'ABSPATH' ) || exit;

// Only the webhook's own address is let through, so other private hosts and routes stay closed.
add_filter(
	'http_request_host_is_external',
	static function ( ?bool $allowed, string $host, string $url ): bool {
		return $allowed || 'http://keybridge:8080/webhooks/woocommerce' === $url;
	},
	10,
	3
);
