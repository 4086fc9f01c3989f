<?php

declare(strict_types=1);

namespace Keybridge\Shop;

use Automattic\WooCommerce\Utilities\FeaturesUtil;

/** Puts the parts together. Until it is connected, the plugin does nothing but wait for that. */
final class Plugin
{
    public static function load(string $file): void
    {
        // WordPress then builds its rewrite rules again on the next request, with the tab's address or without.
        $forget_rules = static fn (): bool => delete_option('rewrite_rules');
        register_activation_hook($file, $forget_rules);
        register_deactivation_hook($file, $forget_rules);

        add_action('before_woocommerce_init', static function () use ($file): void {
            FeaturesUtil::declare_compatibility('custom_order_tables', $file);
            FeaturesUtil::declare_compatibility('cart_checkout_blocks', $file);
        });
        add_action('plugins_loaded', static function () use ($file): void {
            if (class_exists('WooCommerce')) {
                self::start($file);
            }
        });
    }

    private static function start(string $file): void
    {
        $connection = Connection::stored();
        (new Setup($file, $connection))->hook();
        AccountTab::reserve_address();
        if ($connection === null) {
            return;
        }
        $patience = new Patience();
        $server = new Server($connection, $patience);
        $deliveries = new Deliveries($connection, $patience);
        $view = new LicenseView($file, $connection->public_url . '/portal');

        $view->hook();
        $deliveries->hook();
        (new AccountTab($server, $view))->hook();
        (new OrderKeys($server, $view, $deliveries))->hook();
        (new Cart(new Quotes($server)))->hook();
        (new AdminBox($server))->hook();
        (new Privacy($server))->hook();
    }
}
