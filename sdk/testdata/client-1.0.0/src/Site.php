<?php

declare(strict_types=1);

namespace Keybridge\V1_0_0;

/** This WordPress installation. A multisite network counts as one site, under its main address. */
final class Site
{
    private const SEARCHED_SITES = 200;

    /** Not home_url(), which translation plugins change from page to page. */
    public static function address(): string
    {
        return (string) (is_multisite() ? get_blog_option(get_main_site_id(), 'home') : get_option('home'));
    }

    /** The host of an address, with its port unless that is a default one. */
    public static function host(string $address): string
    {
        $port = wp_parse_url($address, PHP_URL_PORT);
        $host = strtolower((string) wp_parse_url($address, PHP_URL_HOST));
        return in_array($port, [null, false, 80, 443], true) ? $host : "$host:$port";
    }

    public static function is_at(string $address): bool
    {
        [$given, $own] = preg_replace('/^www\./', '', [self::host($address), self::host(self::address())]);
        return $given === $own;
    }

    /** What a user needs to see or change the license. */
    public static function capability(): string
    {
        return is_multisite() ? 'manage_network_options' : 'manage_options';
    }

    /** Whether this request may wait for the license server. is_admin() is also true for visitors' forms. */
    public static function may_call_out(): bool
    {
        return wp_doing_cron()
            || (defined('WP_CLI') && WP_CLI)
            || (is_admin() && did_action('init') > 0 && current_user_can(self::capability()));
    }

    /** Whether the network goes on using a product that is being turned off, here or network-wide. */
    public static function network_still_uses(Product $product, bool $network_wide): bool
    {
        if (!is_multisite()) {
            return false;
        }
        if (!$network_wide && isset(get_site_option('active_sitewide_plugins', [])[$product->id])) {
            return true;
        }
        $sites = get_sites([
            'fields' => 'ids',
            'network_id' => get_current_network_id(),
            'site__not_in' => $network_wide ? [] : [get_current_blog_id()],
            'number' => self::SEARCHED_SITES,
        ]);
        foreach ($sites as $site) {
            $used = get_blog_option($site, $product->is_theme() ? 'template' : 'active_plugins');
            if (in_array($product->id, (array) $used, true)) {
                return true;
            }
        }
        return count($sites) === self::SEARCHED_SITES; // In doubt, the seat is kept.
    }
}
