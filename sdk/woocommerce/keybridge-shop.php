<?php

/**
 * Plugin Name: Keybridge for WooCommerce
 * Description: Shows license keys in My Account and on orders, and lets links renew and upgrade the license that they name.
 * Version: 1.0.0
 * Author: The Keybridge authors
 * License: MIT
 * Requires at least: 6.5
 * Requires PHP: 7.4
 * Requires Plugins: woocommerce
 * Text Domain: keybridge-shop
 * Update URI: false
 */

declare(strict_types=1);

namespace Keybridge\Shop;

defined('ABSPATH') || exit;

// There is no autoloader, because an update replaces this folder in the middle of a request.
array_map(static fn (string $class): int => require __DIR__ . "/src/$class.php", [
    'AccountTab', 'AdminBox', 'Cart', 'Connection', 'Deliveries', 'LicenseView', 'OrderKeys', 'Patience',
    'Plugin', 'Privacy', 'Quote', 'Quotes', 'Server', 'Setup', 'Words',
]);

Plugin::load(__FILE__);
