<?php

// The steps that set a shop up. Only code that a test runs has them, and no page does.

use Automattic\WooCommerce\Internal\DataStores\Orders\DataSynchronizer;

require_once ABSPATH . 'wp-admin/includes/admin.php';

function rig_install_wordpress(string $password): void
{
    require_once ABSPATH . 'wp-admin/includes/upgrade.php';
    wp_install('Acme', 'admin', 'admin@example.com', false, '', $password);
    update_option('timezone_string', 'America/New_York');
    update_option('permalink_structure', '/%postname%/');
    update_option('show_avatars', 0);
}

function rig_activate(string $plugin): void
{
    wp_set_current_user(1);
    $error = activate_plugin($plugin);
    if (is_wp_error($error)) {
        throw new RuntimeException("$plugin: " . $error->get_error_message());
    }
}

function rig_set_up_woocommerce(): void
{
    global $wpdb;
    wc_get_container()->get(DataSynchronizer::class)->create_database_tables();
    $options = [
        'coming_soon' => 'no',
        'default_country' => 'US:NY',
        'default_customer_address' => 'base',
        'enable_guest_checkout' => 'yes',
        'enable_signup_and_login_from_checkout' => 'yes',
        'onboarding_profile' => ['skipped' => true],
    ];
    foreach ($options as $name => $value) {
        update_option("woocommerce_$name", $value);
    }
    $wpdb->insert("{$wpdb->prefix}woocommerce_api_keys", [
        'user_id' => 1,
        'permissions' => 'read_write',
        'consumer_key' => wc_api_hash('ck_test'),
        'consumer_secret' => 'cs_test',
        'truncated_key' => 'ck_test',
    ]);
}

function rig_add_products(): array
{
    $sell = function (WC_Product $product, int $price, array $props): int {
        $product->set_props($props + ['regular_price' => $price, 'virtual' => true, 'downloadable' => true]);
        return $product->save();
    };
    $variable = function (string $name, string $choice, array $options): int {
        $attribute = new WC_Product_Attribute();
        $attribute->set_name($choice);
        $attribute->set_options($options);
        $attribute->set_variation(true);
        $product = new WC_Product_Variable();
        $product->set_props(['name' => $name, 'attributes' => [$attribute]]);
        return $product->save();
    };

    $plans = ['Personal' => 100, 'Business' => 200, 'Lifetime' => 600];
    $ids = ['Forms' => $variable('Acme Forms', 'Plan', array_keys($plans))];
    foreach ($plans as $plan => $price) {
        $ids[$plan] = $sell(new WC_Product_Variation(), $price, ['parent_id' => $ids['Forms'], 'attributes' => ['plan' => $plan]]);
    }
    $ids['OneMoreSite'] = $sell(new WC_Product_Simple(), 20, ['name' => 'One more site']);

    $yearly = new WC_Product_Subscription();
    foreach (['price' => 50, 'period' => 'year', 'period_interval' => 1, 'length' => 0] as $name => $value) {
        $yearly->update_meta_data("_subscription_$name", $value);
    }
    $ids['SEO'] = $sell($yearly, 50, ['name' => 'Acme SEO']);

    $ids['Gallery'] = $variable('Acme Gallery', 'Style', ['Light', 'Dark']);
    $ids['GalleryAny'] = $sell(new WC_Product_Variation(), 40, ['parent_id' => $ids['Gallery'], 'attributes' => ['style' => '']]);
    return $ids;
}

// Makes a copy of the installed database into this shop's own.
function rig_configure(string $url, bool $classic, bool $legacyPosts): void
{
    update_option('home', $url);
    update_option('siteurl', $url);
    // Subscriptions would take the new address for a staging copy, and charge no renewals.
    WCS_Staging::set_duplicate_site_url_lock();
    update_option('woocommerce_custom_orders_table_enabled', $legacyPosts ? 'no' : 'yes');
    // The uploaded picture is in the first shop's folder. Without it WooCommerce shows its own.
    update_option('woocommerce_placeholder_image', 0);
    if ($classic) {
        switch_theme('twentytwentyone');
        foreach (['cart', 'checkout'] as $page) {
            wp_update_post(['ID' => wc_get_page_id($page), 'post_content' => "[woocommerce_$page]"]);
        }
    }
    flush_rewrite_rules(false);
}

function rig_account(string $name, string $email, string $password): int
{
    [$first, $last] = explode(' ', $name, 2) + [1 => 'Customer'];
    $customer = new WC_Customer();
    $customer->set_props(['email' => $email, 'password' => $password, 'first_name' => $first, 'last_name' => $last]);
    $address = ['address_1' => '2 Example Street', 'city' => 'Albany', 'state' => 'NY', 'postcode' => '12207', 'country' => 'US', 'phone' => '5185550101'];
    foreach ($address + ['email' => $email, 'first_name' => $first, 'last_name' => $last] as $field => $value) {
        $customer->{"set_billing_$field"}($value);
    }
    return $customer->save();
}
