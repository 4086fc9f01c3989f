<?php

declare(strict_types=1);

namespace Keybridge\V1_1_0;

/** Takes a site's address apart. The host holds the seat, and the folder tells the installations on one host apart. */
final class Address
{
    /** With its port, unless that is a default one. */
    public static function host(string $address): string
    {
        $port = wp_parse_url($address, PHP_URL_PORT);
        $host = strtolower((string) wp_parse_url($address, PHP_URL_HOST));
        return in_array($port, [null, false, 80, 443], true) ? $host : "$host:$port";
    }

    /** Such as "/staging", or nothing at the root. It also reads an address whose host is missing. */
    public static function folder(string $address): string
    {
        return preg_match('~^[^/]*//[^/]*(/[^?#]*)~', $address, $match) === 1 ? rtrim($match[1], '/') : '';
    }

    public static function in_folder(string $address, string $folder): string
    {
        return preg_replace('~^([^/]*//[^/]*).*~', '$1', $address) . $folder;
    }

    public static function same_host(string $one, string $other): bool
    {
        [$one, $other] = preg_replace('/^www\./', '', [self::host($one), self::host($other)]);
        return $one !== '' && $one === $other;
    }

    public static function same_place(string $one, string $other): bool
    {
        return self::same_host($one, $other) && self::folder($one) === self::folder($other);
    }

    /** Whether it names no host, or only "this machine". */
    public static function is_local(string $address): bool
    {
        return preg_match('/^(|localhost|127\.[\d.]+|\[::1\])(:\d+)?\z/', self::host($address)) === 1;
    }
}
