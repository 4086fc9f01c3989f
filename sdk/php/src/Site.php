<?php

declare(strict_types=1);

namespace Keybridge\V1_1_0;

use WP_CLI;

/** This WordPress installation. A multisite network counts as one site, under its main address. */
final class Site
{
    private const SEARCHED_SITES = 200;

    /** Without a distribution's suffix. */
    public static function php_version(): string
    {
        return PHP_MAJOR_VERSION . '.' . PHP_MINOR_VERSION . '.' . PHP_RELEASE_VERSION;
    }

    /** A release candidate counts as its release, as it does when WordPress reads a plugin's requirements. */
    public static function wp_version(): string
    {
        return explode('-', (string) get_bloginfo('version'))[0];
    }

    /** What a user needs to see or change the license. */
    public static function capability(): string
    {
        return is_multisite() ? 'manage_network_options' : 'manage_options';
    }

    /** Whether this request may wait for the license server. is_admin() is also true for visitors' forms. */
    public static function may_call_out(): bool
    {
        return self::is_background() || (is_admin() && self::has_admin_in_browser());
    }

    public static function is_cli(): bool
    {
        return defined('WP_CLI') && WP_CLI;
    }

    /** Cron and WP-CLI, which may have neither the web server's environment nor its host name. */
    public static function is_background(): bool
    {
        return wp_doing_cron() || self::is_cli();
    }

    /** Whether this is WP-CLI without --url, or cron on the command line. Any host name is then made up by wp-config.php. */
    public static function runs_without_url(): bool
    {
        if (self::is_cli()) {
            return is_callable([WP_CLI::class, 'get_config']) && !WP_CLI::get_config('url');
        }
        return wp_doing_cron() && PHP_SAPI === 'cli';
    }

    public static function has_admin_in_browser(): bool
    {
        return !self::is_background() && did_action('init') > 0 && current_user_can(self::capability());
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
