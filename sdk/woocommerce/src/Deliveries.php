<?php

declare(strict_types=1);

namespace Keybridge\Shop;

use WC_Data_Store;
use WC_Order;
use WC_Webhook;

/** Sends Keybridge's webhooks as the request ends, instead of waiting for WP-Cron. What cannot leave at once goes to WooCommerce's queue. */
final class Deliveries
{
    private Connection $connection;
    private Patience $patience;
    /** The id of the webhook that is leaving at once, or 0. */
    private int $leaving = 0;
    private float $left_at = 0.0;

    public function __construct(Connection $connection, Patience $patience)
    {
        $this->connection = $connection;
        $this->patience = $patience;
    }

    public function hook(): void
    {
        add_filter('woocommerce_webhook_deliver_async', [$this, 'goes_to_queue'], PHP_INT_MAX, 2);
        add_filter('woocommerce_webhook_http_args', [$this, 'limit_wait'], PHP_INT_MAX, 3);
        add_action('woocommerce_webhook_delivery', [$this, 'queue_if_lost'], 10, 5);
        // A webhook's body is built by a route of wc/v3, which the block checkout would not load.
        add_filter(
            'wc_rest_should_load_namespace',
            static fn (?bool $load, string $namespace, string $route): bool => $load || $namespace === 'wc/v3/' && preg_match('~^wc/store/.*checkout~', $route),
            10,
            3
        );
    }

    /** Tells of a payment in the middle of the request, for a mail that is being written. The account goes first, or Keybridge would have to ask for it. */
    public function send_now(WC_Order $order): void
    {
        $webhooks = array_filter(array_map('wc_get_webhook', WC_Data_Store::load('webhook')->get_webhooks_ids('active')), [$this, 'is_ours']);
        foreach (array_filter(['customer.updated' => $order->get_customer_id(), 'order.updated' => $order->get_id()]) as $topic => $id) {
            foreach ($webhooks as $webhook) {
                $is_due = $webhook->get_topic() === $topic && apply_filters('woocommerce_webhook_should_deliver', true, $webhook, $id);
                if ($is_due && !$this->goes_to_queue(true, $webhook)) {
                    $webhook->deliver($id);
                }
            }
        }
    }

    public function goes_to_queue(?bool $queued, WC_Webhook $webhook): ?bool
    {
        if (!$this->is_ours($webhook)) {
            return $queued;
        }
        $can_be_built = !function_exists('wc_rest_should_load_namespace') || wc_rest_should_load_namespace('wc/v3');
        $this->leaving = $can_be_built && $this->patience->timeout() > 0 ? $webhook->get_id() : 0;
        return $this->leaving === 0;
    }

    /**
     * @param array<string, mixed> $request
     * @param mixed $record
     * @return array<string, mixed>
     */
    public function limit_wait(array $request, $record, int $webhook_id): array
    {
        $this->left_at = microtime(true);
        return $webhook_id === $this->leaving ? ['timeout' => $this->patience->timeout()] + $request : $request;
    }

    /**
     * WooCommerce sends each delivery only once, and this one was given less time than the queue gives.
     *
     * @param array<string, mixed> $request
     * @param mixed $response
     * @param mixed $record
     */
    public function queue_if_lost(array $request, $response, float $duration, $record, int $webhook_id): void
    {
        if ($webhook_id !== $this->leaving) {
            return;
        }
        $this->leaving = 0;
        $arrived = (int) wp_remote_retrieve_response_code($response) === 200;
        $this->patience->spend($this->left_at, $arrived);
        if ($arrived) {
            return;
        }
        WC()->queue()->add('woocommerce_deliver_webhook_async', ['webhook_id' => $webhook_id, 'arg' => $record], 'woocommerce-webhooks');
        // Only the queue's attempt counts toward disabling the webhook, or an outage would do that twice as fast.
        $webhook = new WC_Webhook($webhook_id);
        $webhook->set_failure_count(max(0, $webhook->get_failure_count() - 1));
        $webhook->save();
    }

    private function is_ours(?WC_Webhook $webhook): bool
    {
        return $webhook !== null && strcasecmp($webhook->get_delivery_url(), "{$this->connection->url}/webhooks/woocommerce") === 0;
    }
}
