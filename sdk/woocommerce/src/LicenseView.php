<?php

declare(strict_types=1);

namespace Keybridge\Shop;

/** The HTML of a license. It uses WooCommerce's classes for tables, notices and buttons, which every theme styles. */
final class LicenseView
{
    private string $file;
    private string $portal_url;

    public function __construct(string $file, string $portal_url)
    {
        $this->file = $file;
        $this->portal_url = $portal_url;
    }

    public function hook(): void
    {
        add_action('wp_enqueue_scripts', function (): void {
            if (is_account_page() || is_checkout()) {
                $version = get_file_data($this->file, ['Version'])[0];
                wp_enqueue_style('keybridge-shop', plugins_url('assets/shop.css', $this->file), [], $version);
                wp_enqueue_script('keybridge-shop', plugins_url('assets/copy.js', $this->file), [], $version, true);
            }
        });
    }

    /** @param array<string, mixed> $license */
    public function license(array $license): void
    {
        printf('<section class="keybridge-license" id="license-%d"><h3>%s</h3>', $license['id'], esc_html(Words::name($license)));
        if (isset($license['grace_ends_at'])) {
            /* translators: %s: a date */
            $warning = __('This license has expired. Your sites keep working until %s.', 'keybridge-shop');
            self::sentence(sprintf($warning, Words::date($license['grace_ends_at'])));
        } elseif ($license['status'] === 'suspended') {
            self::sentence(__('This license is suspended. Please contact us.', 'keybridge-shop'));
        }
        printf('<p class="keybridge-row keybridge-key"><code>%s</code>', esc_html($license['key']));
        if ($license['status'] !== 'cancelled') {
            printf(
                '<button type="button" class="%s" data-keybridge-copied="%s" aria-live="polite">%s</button>',
                esc_attr(self::button_class()),
                esc_attr__('Copied', 'keybridge-shop'),
                esc_html__('Copy key', 'keybridge-shop')
            );
        }
        echo '</p><table class="woocommerce-table shop_table"><tbody>';
        foreach (Words::facts($license) as $label => $value) {
            printf('<tr><th scope="row">%s</th><td>%s</td></tr>', esc_html($label), esc_html($value));
        }
        echo '</tbody></table>';
        if (isset($license['sites'])) {
            printf('<table class="woocommerce-table shop_table" aria-label="%s"><tbody>', esc_attr__('Active sites', 'keybridge-shop'));
            foreach ($license['sites'] as $site) {
                self::site($license['id'], $site);
            }
            echo '</tbody></table>';
        }
        self::links($license);
        self::plans(__('Upgrade', 'keybridge-shop'), $license['upgrades'] ?? [], __('Upgrade', 'keybridge-shop'));
        self::plans(__('More sites', 'keybridge-shop'), $license['addons'] ?? [], __('Buy', 'keybridge-shop'));
        echo '</section>';
    }

    /** Prints a sentence that ends with a link to the customer portal. */
    public function portal_hint(string $text): void
    {
        printf('<p>%s <a href="%s">%s</a></p>', esc_html($text), esc_url($this->portal_url), esc_html__('Find your keys by e-mail address', 'keybridge-shop'));
    }

    public static function sentence(string $text): void
    {
        printf('<p>%s</p>', esc_html($text));
    }

    public static function button(string $label, string $url, string $about = ''): string
    {
        $spoken = $about === '' ? '' : sprintf(' aria-label="%s"', esc_attr("$label: $about"));
        return sprintf('<a class="%s" href="%s"%s>%s</a>', esc_attr(self::button_class()), esc_url($url), $spoken, esc_html($label));
    }

    private static function button_class(): string
    {
        return trim('woocommerce-button button keybridge-button ' . wc_wp_theme_get_element_class_name('button'));
    }

    /** @param array{site: string, free: bool} $site */
    private static function site(int $license, array $site): void
    {
        $label = __('Release', 'keybridge-shop');
        printf(
            '<tr class="keybridge-site"><td>%s%s</td><td><form method="post">%s<button class="%s" aria-label="%s">%s</button></form></td></tr>',
            esc_html($site['site']),
            $site['free'] ? sprintf(' <small>%s</small>', esc_html__('(free staging site)', 'keybridge-shop')) : '',
            AccountTab::release_fields($license, $site['site']),
            esc_attr(self::button_class()),
            esc_attr("$label: {$site['site']}"),
            esc_html($label)
        );
    }

    /** @param array<string, mixed> $license */
    private static function links(array $license): void
    {
        $links = array_map(static fn (array $download): string => self::button(Words::download($download), $download['url']), $license['downloads'] ?? []);
        if (isset($license['renew_url'])) {
            $label = $license['status'] === 'trial' ? __('Buy a license', 'keybridge-shop') : __('Renew', 'keybridge-shop');
            $links[] = self::button($label, $license['renew_url']);
        }
        if (isset($license['manage_url'])) {
            $links[] = self::button(__('Manage subscription', 'keybridge-shop'), $license['manage_url']);
        }
        if ($links !== []) {
            printf('<p class="keybridge-row">%s</p>', implode('', $links));
        }
    }

    /** @param array{name: string, seats: ?int, url: string}[] $plans */
    private static function plans(string $title, array $plans, string $label): void
    {
        if ($plans === []) {
            return;
        }
        printf('<details><summary>%s</summary><table class="woocommerce-table shop_table"><tbody>', esc_html($title));
        foreach ($plans as $plan) {
            $sites = $plan['seats'] === null
                ? __('Unlimited sites', 'keybridge-shop')
                /* translators: %d: a number of sites */
                : sprintf(_n('%d site', '%d sites', $plan['seats'], 'keybridge-shop'), $plan['seats']);
            $button = self::button($label, $plan['url'], $plan['name']);
            printf('<tr><td>%s<br><small>%s</small></td><td>%s</td></tr>', esc_html($plan['name']), esc_html($sites), $button);
        }
        echo '</tbody></table></details>';
    }
}
