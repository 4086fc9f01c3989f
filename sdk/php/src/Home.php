<?php

declare(strict_types=1);

namespace Keybridge\V1_1_0;

/** What WordPress calls the site's address, and whether that can be believed. A network has its main site's. */
final class Home
{
    /** Not home_url(), which translation plugins change from page to page. */
    public static function current(): string
    {
        return (string) (is_multisite() ? get_blog_option(get_main_site_id(), 'home') : get_option('home'));
    }

    /** The address in the database, which WP_HOME hides. */
    public static function stored(): string
    {
        return (string) (wp_load_alloptions()['home'] ?? '');
    }

    /** A network ignores WP_HOME. */
    public static function is_constant(): bool
    {
        return defined('WP_HOME') && !is_multisite();
    }

    /** Whether the current address is only the name under which this request came, which may be any. */
    public static function follows_request(): bool
    {
        if (!self::is_constant()) {
            return false;
        }
        $home = self::current();
        if (Address::host($home) === '') {
            return true;
        }
        if (!self::is_requested($home)) {
            // On the command line, such a configuration falls back on a name like localhost.
            return Address::is_local($home) && Configuration::home_reads_host();
        }
        return (wp_doing_cron() && Address::is_local($home)) || Configuration::home_reads_host();
    }

    /** Whether the current address is fixed or was asked for. A fallback for the command line is the same on every copy. */
    public static function is_certain(): bool
    {
        $may_vary = self::follows_request() || (!is_multisite() && Configuration::home_reads_host());
        return !$may_vary || Site::has_admin_in_browser() || (self::is_requested(self::current()) && !Site::runs_without_url());
    }

    private static function is_requested(string $address): bool
    {
        $request = new Fields($_SERVER);
        $name = wp_parse_url($address, PHP_URL_HOST);
        foreach (['HTTP_HOST', 'SERVER_NAME', 'HTTP_X_FORWARDED_HOST'] as $header) {
            if (wp_parse_url('//' . $request->text($header), PHP_URL_HOST) === $name) {
                return true;
            }
        }
        return false;
    }
}
