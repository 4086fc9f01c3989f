<?php

declare(strict_types=1);

namespace Keybridge\V1_1_0;

/** Reads wp-config.php. Within one request, a WP_HOME that follows it and one that is fixed to a copy's address differ only in their source. */
final class Configuration
{
    /** What a site behind a proxy does to mend the request, whatever its WP_HOME is. */
    private const PROXY_LINES = [
        '/(?<=^|[;{})]|else|<\?php)\s*\$_SERVER\s*\[\s*.(HTTP_HOST|SERVER_NAME).\s*\]\s*(\?\?)?=(?!=)[^;]*/',
        '/\b(isset|empty|array_key_exists)\s*\([^()]*X_FORWARDED_HOST[^()]*\)/',
    ];
    /** Captures the value only if that is a plain string. */
    private const DEFINITION = '/\bdefine\s*\(\s*.WP_HOME.\s*,\s*(?:[\'"]([^\'"$]*)[\'"]\s*\))?/';

    private static ?bool $home_reads_host = null;

    /** Whether the request's host name may decide what WP_HOME is, or whether it is defined at all. */
    public static function home_reads_host(): bool
    {
        if (self::$home_reads_host === null) {
            $sources = preg_replace(self::PROXY_LINES, '', preg_grep('/WP_HOME/', self::sources()));
            $reads_host = preg_grep('/HTTP_HOST|SERVER_NAME|X_FORWARDED_HOST/', $sources) !== [];
            self::$home_reads_host = $reads_host && !self::spells_out_home(implode("\n", $sources));
        }
        return self::$home_reads_host;
    }

    private static function spells_out_home(string $source): bool
    {
        preg_match_all(self::DEFINITION, $source, $definitions);
        return defined('WP_HOME') && array_unique($definitions[1]) === [WP_HOME];
    }

    /** @return string[] The code that ran before WordPress itself, without libraries and comments. */
    private static function sources(): array
    {
        // WP-CLI evaluates wp-config.php, which is then not among the included files.
        $main = is_file(ABSPATH . 'wp-config.php') ? ABSPATH . 'wp-config.php' : dirname(ABSPATH) . '/wp-config.php';
        $included = [];
        foreach (get_included_files() as $file) {
            if (basename($file) === 'wp-settings.php') {
                break;
            }
            $included[] = $file;
        }
        $files = array_filter([$main, ...preg_grep('~^phar://|/vendor/~', $included, PREG_GREP_INVERT)], 'is_readable');
        // Docker's WordPress image evaluates this variable as a part of wp-config.php.
        return [...array_map('php_strip_whitespace', $files), (string) getenv('WORDPRESS_CONFIG_EXTRA')];
    }
}
