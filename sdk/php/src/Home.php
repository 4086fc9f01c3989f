<?php

declare(strict_types=1);

namespace Keybridge\V1_1_0;

/** What WordPress calls the site's address, and whether that can be believed. A network has its main site's. */
final class Home
{
    private static ?bool $reads_host = null;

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
            return Address::is_local($home) && self::configuration_reads_host();
        }
        return (wp_doing_cron() && Address::is_local($home)) || self::configuration_reads_host();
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

    /** Within one request, a WP_HOME that follows it and one that is fixed to a copy's address differ only in their source. */
    private static function configuration_reads_host(): bool
    {
        if (self::$reads_host === null) {
            $sources = array_map('php_strip_whitespace', array_filter(self::configuration_files(), 'is_readable'));
            // Docker's WordPress image evaluates this variable as a part of wp-config.php.
            $sources[] = (string) getenv('WORDPRESS_CONFIG_EXTRA');
            self::$reads_host = preg_grep('/HTTP_HOST|SERVER_NAME|X_FORWARDED_HOST/', preg_grep('/WP_HOME/', $sources)) !== [];
        }
        return self::$reads_host;
    }

    /** @return string[] What ran before WordPress itself, without libraries. */
    private static function configuration_files(): array
    {
        // WP-CLI evaluates wp-config.php, which is then not among the included files.
        $main = is_file(ABSPATH . 'wp-config.php') ? ABSPATH . 'wp-config.php' : dirname(ABSPATH) . '/wp-config.php';
        $files = [];
        foreach (get_included_files() as $file) {
            if (basename($file) === 'wp-settings.php') {
                break;
            }
            $files[] = $file;
        }
        return [$main, ...preg_grep('~^phar://|/vendor/~', $files, PREG_GREP_INVERT)];
    }
}
