<?php

declare(strict_types=1);

namespace Keybridge\Shop;

use WC_Cart;
use WC_Order;
use WC_Order_Item;
use WC_Subscriptions_Cart;

/** Carries a link's reference through the cart into the order's line, at the price and quantity that Keybridge quotes. */
final class Cart
{
    /** The parameter of a link, and the field of a cart's line. */
    public const REFERENCE = 'keybridge_license';

    /** The meta of an order's line, from which Keybridge reads the license and what was paid for. */
    private const META = ['_keybridge_license', '_keybridge_upgrade', '_keybridge_priced_until'];

    private Quotes $quotes;

    public function __construct(Quotes $quotes)
    {
        $this->quotes = $quotes;
    }

    public function hook(): void
    {
        add_action('woocommerce_before_add_to_cart_button', [$this, 'pass_through_form']);
        add_filter('woocommerce_add_cart_item_data', static fn (?array $line): array => (array) $line + array_filter([self::REFERENCE => self::reference()]));
        add_action('woocommerce_cart_loaded_from_session', [$this, 'apply_quotes']);
        add_action('woocommerce_before_calculate_totals', [$this, 'apply_quotes']);
        add_action('woocommerce_check_cart_items', [$this, 'tell_of_change']);
        add_filter('woocommerce_get_item_data', [$this, 'describe'], 10, 2);
        add_filter('woocommerce_cart_item_quantity', [$this, 'show_fixed_quantity'], 10, 3);
        add_filter('woocommerce_store_api_product_quantity_editable', [$this, 'is_quantity_editable'], 10, 3);
        add_action('woocommerce_checkout_create_order_line_item', [$this, 'name_license'], 10, 3);
        add_filter('woocommerce_hidden_order_itemmeta', static fn (array $keys): array => array_merge($keys, self::META));
        add_filter('wcs_setup_cart_for_subscription_initial_payment', [$this, 'may_rebuild_cart'], 10, 2);
    }

    /**
     * Subscriptions fills the cart for its own renewals and switches too, and a reference in the address must not reprice those.
     *
     * @param array<string, mixed> $line
     */
    public static function carries_reference(array $line): bool
    {
        return isset($line[self::REFERENCE]) && !preg_grep('/^subscription_(renewal|resubscribe|initial_payment|switch)$/', array_keys($line));
    }

    private static function reference(): string
    {
        $reference = $_REQUEST[self::REFERENCE] ?? null;
        return is_string($reference) && preg_match('/^[\w-]{1,200}\z/', $reference) ? $reference : '';
    }

    /** A link leads to the product's page when the buyer has to choose an option there. */
    public function pass_through_form(): void
    {
        if (self::reference() !== '') {
            printf('<input type="hidden" name="%s" value="%s">', self::REFERENCE, esc_attr(self::reference()));
        }
    }

    /** Runs before every sum, so that whatever a browser has sent as a quantity is undone. */
    public function apply_quotes(WC_Cart $cart): void
    {
        $lines = array_filter($cart->cart_contents, [self::class, 'carries_reference']);
        if (class_exists('WC_Subscriptions_Cart') && WC_Subscriptions_Cart::get_calculation_type() === 'recurring_total') {
            $this->restore_prices($lines);
            return;
        }
        $this->quotes->refresh($lines);
        $paid_for = [];
        foreach (array_reverse($lines, true) as $key => $line) {
            $quote = $this->quotes->of($line);
            if ($quote->quantity() > 0 && isset($paid_for[$line[self::REFERENCE]])) {
                // Each was priced as if it were the only one, so the line that was added last replaces the others.
                unset($cart->cart_contents[$key]);
                continue;
            }
            if ($quote->quantity() > 0) {
                $cart->cart_contents[$key]['quantity'] = $quote->quantity();
                $paid_for[$line[self::REFERENCE]] = true;
            }
            if ($quote->changes_price()) {
                $line['data']->set_price((string) $quote->unit_price($line['data']));
            }
        }
    }

    /**
     * A discount is for the first payment. Subscriptions works out the later ones after that.
     *
     * @param array<string, array<string, mixed>> $lines
     */
    private function restore_prices(array $lines): void
    {
        foreach ($lines as $line) {
            if ($this->quotes->of($line)->changes_price()) {
                $line['data']->set_price(Quote::stored_price($line['data']->get_id()));
            }
        }
    }

    /** To retry a failed order, Subscriptions would put its lines into the cart again, with their meta and without their quotes. */
    public function may_rebuild_cart(?bool $may, WC_Order $order): bool
    {
        return $may && !array_filter($order->get_items(), static fn (WC_Order_Item $item): bool => $item->meta_exists('_keybridge_license'));
    }

    /** Stops an order, once, whose price is no longer the one that the buyer has seen. */
    public function tell_of_change(): void
    {
        if ($this->quotes->take_change()) {
            $type = ($_SERVER['REQUEST_METHOD'] ?? '') === 'GET' ? 'notice' : 'error';
            wc_add_notice(esc_html__('A renewal or upgrade in your cart has changed. Please check its price.', 'keybridge-shop'), $type);
        }
    }

    /**
     * @param array<int, mixed>|null $details
     * @param array<string, mixed> $line
     * @return array<int, mixed>|null
     */
    public function describe(?array $details, array $line): ?array
    {
        $quote = $this->quotes->of($line);
        foreach ($quote === null ? [] : $quote->details() as $label => $value) {
            $details[] = ['key' => $label, 'value' => esc_html($value)];
        }
        return $details;
    }

    /** @param array<string, mixed>|null $line */
    public function show_fixed_quantity(?string $field, string $key, ?array $line = null): ?string
    {
        return $this->is_quantity_editable(true, null, $line) ? $field : (string) $line['quantity'];
    }

    /**
     * @param mixed $product
     * @param array<string, mixed>|null $line
     */
    public function is_quantity_editable(?bool $editable, $product, ?array $line): bool
    {
        $quote = $this->quotes->of($line ?? []);
        return $editable && ($quote === null || $quote->quantity() === 0);
    }

    /** @param array<string, mixed> $line */
    public function name_license(WC_Order_Item $item, string $key, array $line): void
    {
        $quote = $this->quotes->of($line);
        if ($quote !== null && $quote->names_license()) {
            $item->update_meta_data('_keybridge_license', $line[self::REFERENCE]);
        }
        if ($quote !== null && $quote->is_prorated()) {
            $item->update_meta_data('_keybridge_upgrade', 'yes');
            $item->update_meta_data('_keybridge_priced_until', $quote->expiry());
        }
    }
}
