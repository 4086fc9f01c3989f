<?php

declare(strict_types=1);

namespace Keybridge\Shop;

use WC_Order;
use WP_Post;

/** The box on the admin's screens of an order and of a subscription. */
final class AdminBox
{
    private Server $server;

    public function __construct(Server $server)
    {
        $this->server = $server;
    }

    public function hook(): void
    {
        add_action('add_meta_boxes', function (): void {
            $screens = [wc_get_page_screen_id('shop-order'), function_exists('wcs_get_page_screen_id') ? wcs_get_page_screen_id('shop_subscription') : ''];
            add_meta_box('keybridge-licenses', esc_html__('Licenses', 'keybridge-shop'), [$this, 'show'], array_filter($screens), 'side');
        });
    }

    /** @param WC_Order|WP_Post $shown A post where orders are stored as posts. */
    public function show(object $shown): void
    {
        $order = $shown instanceof WP_Post ? wc_get_order($shown->ID) : $shown;
        $answer = !$order instanceof WC_Order || $order->get_order_key() === '' ? ['licenses' => []] : $this->server->ask('record', [
            'kind' => $order->get_type() === 'shop_subscription' ? 'subscription' : 'order',
            'record' => ['id' => $order->get_id(), 'key' => $order->get_order_key()],
        ]);
        if ($answer === null) {
            LicenseView::sentence(__('Keybridge is down, or takes this site for a copy. See the logs under WooCommerce > Status.', 'keybridge-shop'));
        } elseif ($answer['licenses'] === []) {
            LicenseView::sentence(__('None.', 'keybridge-shop'));
        }
        foreach ($answer['licenses'] ?? [] as $license) {
            printf('<p><strong>%s</strong><br><code>%s</code><br>', esc_html(Words::name($license)), esc_html($license['key']));
            foreach (Words::facts($license) as $label => $value) {
                printf('%s: %s<br>', esc_html($label), esc_html($value));
            }
            printf('<a href="%s">%s</a></p>', esc_url($license['dashboard_url']), esc_html__('Open in Keybridge', 'keybridge-shop'));
        }
    }
}
