<?php

declare(strict_types=1);

namespace Keybridge\Shop;

/** The phrases about a license that the shop's pages, mails and admin screens share. Each is plain text. */
final class Words
{
    /** @param array<string, mixed> $license */
    public static function name(array $license): string
    {
        return "{$license['product']} · {$license['plan']}";
    }

    /**
     * @param array<string, mixed> $license
     * @return array<string, string> Its state, expiry and sites, under their labels.
     */
    public static function facts(array $license): array
    {
        $states = [
            'trial' => __('Trial', 'keybridge-shop'),
            'active' => __('Active', 'keybridge-shop'),
            'expired' => __('Expired', 'keybridge-shop'),
            'suspended' => __('Suspended', 'keybridge-shop'),
            'cancelled' => __('Cancelled', 'keybridge-shop'),
        ];
        $facts = [__('Status', 'keybridge-shop') => $states[$license['status']] ?? $license['status']];
        if ($license['status'] === 'cancelled') {
            return $facts;
        }
        $ends = $license['auto_renews'] ? __('Renews', 'keybridge-shop') : __('Expires', 'keybridge-shop');
        return $facts + [
            $license['status'] === 'expired' ? __('Expired on', 'keybridge-shop') : $ends
                => $license['expires_at'] ? self::date($license['expires_at']) : __('Never', 'keybridge-shop'),
            __('Sites', 'keybridge-shop') => $license['seats'] === null
                /* translators: %d: the number of sites in use */
                ? sprintf(__('%d of unlimited', 'keybridge-shop'), $license['seats_used'])
                /* translators: 1: the number of sites in use, 2: the number allowed */
                : sprintf(__('%1$d of %2$d', 'keybridge-shop'), $license['seats_used'], $license['seats']),
        ];
    }

    /** @param array{product: string, version: string} $download */
    public static function download(array $download): string
    {
        /* translators: 1: a product, 2: its version */
        return sprintf(__('Download %1$s %2$s', 'keybridge-shop'), $download['product'], $download['version']);
    }

    public static function added_to_anothers(string $product): string
    {
        /* translators: %s: a product */
        return sprintf(__('Your purchase was added to an existing license for %s. Its owner keeps the same key.', 'keybridge-shop'), $product);
    }

    public static function date(string $time): string
    {
        return (string) wp_date(wc_date_format(), (int) strtotime($time));
    }
}
