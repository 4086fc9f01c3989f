<?php

declare(strict_types=1);

namespace Keybridge\Shop;

/** The Licenses tab in My Account. */
final class AccountTab
{
    private const TAB = 'keybridge-licenses';
    /** WordPress takes an endpoint's slug under every page, so "licenses" would hide a page such as /legal/licenses/. */
    private const SLUG = 'my-licenses';

    private Server $server;
    private LicenseView $view;

    public function __construct(Server $server, LicenseView $view)
    {
        $this->server = $server;
        $this->view = $view;
    }

    public static function reserve_address(): void
    {
        add_filter('woocommerce_get_query_vars', static fn (array $endpoints): array => $endpoints + [self::TAB => self::SLUG]);
    }

    public function hook(): void
    {
        add_filter('woocommerce_account_menu_items', [$this, 'add_to_menu']);
        add_filter('woocommerce_endpoint_' . self::TAB . '_title', static fn (): string => __('Licenses', 'keybridge-shop'));
        add_action('woocommerce_account_' . self::TAB . '_endpoint', [$this, 'show']);
        add_action('template_redirect', [$this, 'release_site']);
    }

    /**
     * @param array<string, string> $items
     * @return array<string, string> With the tab after Orders, or else first.
     */
    public function add_to_menu(array $items): array
    {
        $orders = array_search('orders', array_keys($items), true);
        return array_slice($items, 0, $orders === false ? 0 : $orders + 1, true) + [self::TAB => __('Licenses', 'keybridge-shop')] + $items;
    }

    public function show(): void
    {
        $answer = $this->server->ask('licenses', ['account' => Server::account(wp_get_current_user())]);
        if ($answer === null) {
            wc_print_notice(esc_html__('Your licenses cannot be shown right now. Please try again in a few minutes.', 'keybridge-shop'), 'notice');
            return;
        }
        if ($answer['licenses'] === []) {
            wc_print_notice(esc_html__('This account has no licenses yet.', 'keybridge-shop'), 'notice');
        }
        array_map([$this->view, 'license'], $answer['licenses']);
        $this->view->portal_hint(__('Bought without this account?', 'keybridge-shop'));
    }

    /** @return string The hidden fields of the form that release_site() takes. */
    public static function release_fields(int $license, string $site): string
    {
        $fields = '';
        foreach (['keybridge_release' => wp_create_nonce(self::TAB), 'keybridge_id' => (string) $license, 'keybridge_site' => $site] as $name => $value) {
            $fields .= sprintf('<input type="hidden" name="%s" value="%s">', $name, esc_attr($value));
        }
        return $fields;
    }

    public function release_site(): void
    {
        $field = static fn (string $name): string => is_string($_POST[$name] ?? null) ? wp_unslash($_POST[$name]) : '';
        if ($field('keybridge_release') === '' || !is_user_logged_in()) {
            return;
        }
        $answer = !wp_verify_nonce($field('keybridge_release'), self::TAB) ? null : $this->server->ask('release-site', [
            'account' => Server::account(wp_get_current_user()),
            'license' => (int) $field('keybridge_id'),
            'site' => $field('keybridge_site'),
        ]);
        if ($answer === null) {
            wc_add_notice(esc_html__('The site could not be released. Please try again.', 'keybridge-shop'), 'error');
        } elseif ($answer['released']) {
            /* translators: %s: the address of a site */
            wc_add_notice(esc_html(sprintf(__('%s is released, and its seat is free.', 'keybridge-shop'), $field('keybridge_site'))));
        } else {
            wc_add_notice(esc_html__('That site is not active on this license.', 'keybridge-shop'), 'notice');
        }
        wp_safe_redirect(wc_get_account_endpoint_url(self::TAB));
        exit;
    }
}
