<?php

declare(strict_types=1);

namespace Keybridge\Shop;

use WC_Email;
use WC_Order;
use WC_Order_Item_Product;
use WP_User;

/** An order's keys and downloads: on the thank-you page, on its page in My Account, and in its mails to the buyer. */
final class OrderKeys
{
    /** An order that needs no shipping stays "processing" unless it is downloadable. */
    private const MAILS = ['customer_processing_order', 'customer_completed_order', 'customer_invoice'];

    private Server $server;
    private LicenseView $view;
    private Deliveries $deliveries;

    public function __construct(Server $server, LicenseView $view, Deliveries $deliveries)
    {
        $this->server = $server;
        $this->view = $view;
        $this->deliveries = $deliveries;
    }

    public function hook(): void
    {
        add_action('woocommerce_order_details_after_order_table', [$this, 'show']);
        add_action('woocommerce_email_after_order_table', [$this, 'add_to_mail'], 10, 4);
    }

    /** @param mixed $order */
    public function show($order): void
    {
        if (!$order instanceof WC_Order) {
            return;
        }
        // The form that tracks an order shows its details too, to anyone who knows its number and its e-mail address.
        $is_own = is_user_logged_in() && $order->get_customer_id() === get_current_user_id();
        if (!$is_own && !(is_string($_GET['key'] ?? null) && $order->key_is_valid(wp_unslash($_GET['key'])))) {
            return;
        }
        $answer = $this->ask($order, $is_own ? wp_get_current_user() : null);
        $since = $order->get_date_paid() ?? $order->get_date_created();
        $is_fresh = $since !== null && $since->getTimestamp() > time() - WEEK_IN_SECONDS && !$order->has_status(['failed', 'cancelled', 'refunded']);
        $wait_url = $is_fresh ? $answer['wait_url'] ?? '' : '';
        if ($answer === null ? !$is_fresh : $answer['licenses'] === [] && $answer['others'] === [] && $wait_url === '') {
            return;
        }

        printf('<section class="keybridge-order"><h2 class="woocommerce-order-details__title">%s</h2>', esc_html__('License keys', 'keybridge-shop'));
        if ($answer === null) {
            LicenseView::sentence(__('Keys cannot be shown right now. If this order has any, you will find them here in a few minutes.', 'keybridge-shop'));
        }
        array_map([$this->view, 'license'], $answer['licenses'] ?? []);
        foreach ($answer['others'] ?? [] as $product) {
            LicenseView::sentence(Words::added_to_anothers($product));
        }
        if ($wait_url !== '') {
            LicenseView::sentence(__('Your key is issued as soon as the payment is confirmed.', 'keybridge-shop'));
            printf('<p>%s</p>', LicenseView::button(__('Get your license key', 'keybridge-shop'), $wait_url));
        }
        echo '</section>';
    }

    /**
     * A subscription becomes active only after its order's mail is sent, so that mail has the keys of one-off purchases alone.
     *
     * @param mixed $order
     * @param mixed $mail
     */
    public function add_to_mail($order, ?bool $to_admin = true, ?bool $plain = false, $mail = null): void
    {
        $is_for_buyer = !$to_admin && $mail instanceof WC_Email && in_array($mail->id, self::MAILS, true);
        if (!$is_for_buyer || !$order instanceof WC_Order || !$order->is_paid() || apply_filters('woocommerce_is_email_preview', false)) {
            return;
        }
        $this->deliveries->send_now($order);
        $answer = $this->ask($order, null);
        $parts = array_merge(
            array_map(static fn (array $license): string => $plain ? self::as_text($license) : self::as_html($license), $answer['licenses'] ?? []),
            array_map(static fn (string $product): string => esc_html(Words::added_to_anothers($product)), $answer['others'] ?? [])
        );
        if ($parts === []) {
            return;
        }
        $title = esc_html__('License keys', 'keybridge-shop');
        echo $plain ? "\n$title\n\n" . implode("\n\n", $parts) . "\n\n" : "<h2>$title</h2><p>" . implode('</p><p>', $parts) . '</p>';
    }

    /** @param array<string, mixed> $license */
    private static function as_text(array $license): string
    {
        $lines = [esc_html(Words::name($license)), esc_html($license['key'])];
        foreach ($license['downloads'] ?? [] as $download) {
            // WooCommerce decodes the entities of a plain mail, and drops an ampersand that starts none.
            $lines[] = esc_html(Words::download($download) . ': ' . $download['url']);
        }
        return implode("\n", $lines);
    }

    /** @param array<string, mixed> $license */
    private static function as_html(array $license): string
    {
        $lines = [esc_html(Words::name($license)), sprintf('<strong><code>%s</code></strong>', esc_html($license['key']))];
        foreach ($license['downloads'] ?? [] as $download) {
            $lines[] = sprintf('<a href="%s">%s</a>', esc_url($download['url']), esc_html(Words::download($download)));
        }
        return implode('<br>', $lines);
    }

    /** @return array<string, mixed>|null */
    private function ask(WC_Order $order, ?WP_User $viewer): ?array
    {
        $items = [];
        foreach ($order->get_items() as $line) {
            if ($line instanceof WC_Order_Item_Product) {
                $items[] = array_values(array_filter([$line->get_variation_id(), $line->get_product_id()]));
            }
        }
        return $order->get_order_key() === '' ? ['licenses' => [], 'others' => []] : $this->server->ask('order', [
            'order' => ['id' => $order->get_id(), 'key' => $order->get_order_key()],
            'items' => $items,
            'account' => $viewer === null ? null : Server::account($viewer),
        ]);
    }
}
