<?php

declare(strict_types=1);

namespace Keybridge\V1_1_0;

use WP_CLI;

/** WP-CLI's output. */
final class Terminal
{
    /** Adds a warning to the output of whichever command is running, if one is. */
    public static function warn(string $text): void
    {
        if (Site::is_cli() && is_callable([WP_CLI::class, 'warning'])) {
            WP_CLI::warning(self::printable($text));
        }
    }

    /** The server's words must not steer the terminal. */
    public static function printable(string $text): string
    {
        return preg_replace('/[\x00-\x1f\x7f]|\xc2[\x80-\x9f]/', ' ', $text);
    }
}
