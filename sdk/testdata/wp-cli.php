<?php

// The part of WP-CLI that the client's command uses, since Debian has no WP-CLI.

define('WP_CLI', true);

final class WP_CLI
{
    public static array $commands = [];

    public static function add_command(string $name, object $command): void
    {
        self::$commands[$name] = $command;
    }

    public static function get_config(string $name): ?string
    {
        return $name === 'url' && defined('URL_OPTION') ? URL_OPTION : null;
    }

    public static function log(string $message): void
    {
        echo "$message\n";
    }

    public static function success(string $message): void
    {
        self::log("Success: $message");
    }

    public static function warning(string $message): void
    {
        self::log("Warning: $message");
    }

    /** It prints the exit code, which the test then reads with the rest. */
    public static function error(string $message, int $code = 1): void
    {
        exit("Error: $message\nexit $code");
    }
}

// WP-CLI does not include wp-config.php, but evaluates it.
define('ABSPATH', getcwd() . '/');
eval('?>' . str_replace('__DIR__', 'ABSPATH', file_get_contents(ABSPATH . 'wp-config.php')));
