<?php

declare(strict_types=1);

namespace Keybridge\Shop;

use WC_Product;

/** What Keybridge has said of a line that carries a reference. Without an answer, the line keeps its reference and its full price. */
final class Quote
{
    /** @var array<string, mixed> */
    private array $answer;

    /** @param array<string, mixed>|null $answer */
    public function __construct(?array $answer)
    {
        $this->answer = ($answer ?? []) + [
            'effect' => 'unanswered', 'names_license' => true, 'expires_at' => null, 'quantity' => 0, 'prorated' => false,
            'share' => 1, 'credit_items' => [], 'credit_share' => 0,
        ];
    }

    public function names_license(): bool
    {
        return $this->answer['names_license'];
    }

    public function is_prorated(): bool
    {
        return $this->answer['prorated'];
    }

    /** @return int 0 if it is the buyer's choice. */
    public function quantity(): int
    {
        return $this->answer['quantity'];
    }

    public function changes_price(): bool
    {
        return (float) $this->answer['share'] !== 1.0 || $this->answer['credit_share'] > 0;
    }

    /** Prices are read as they are stored, so that a currency switcher converts the result once. */
    public function unit_price(WC_Product $product): float
    {
        $prices = array_map([self::class, 'stored_price'], $this->answer['credit_items']);
        $credit = (float) current(array_filter($prices, 'is_numeric')) * $this->answer['credit_share'];
        return round(max(0, (float) self::stored_price($product->get_id()) * $this->answer['share'] - $credit), wc_get_price_decimals());
    }

    public static function stored_price(int $item): string
    {
        $product = wc_get_product($item);
        return $product instanceof WC_Product ? (string) $product->get_price('edit') : '';
    }

    /** @return array<string, string> What the cart says of the line, under labels. */
    public function details(): array
    {
        $name = isset($this->answer['plan']) ? Words::name($this->answer) : '';
        $expiry = $this->answer['expires_at'] ? Words::date($this->answer['expires_at']) : __('Never', 'keybridge-shop');
        $details = [
            'renewal' => [__('Renews', 'keybridge-shop') => $name, __('Present expiry', 'keybridge-shop') => $expiry],
            'upgrade' => [__('Upgrades', 'keybridge-shop') => $name, __('Present expiry', 'keybridge-shop') => $expiry],
            'addon' => [__('Adds sites to', 'keybridge-shop') => $name],
            'trial' => [__('Continues the trial of', 'keybridge-shop') => $name],
            'new_key' => [__('License', 'keybridge-shop') => __('A new key. This item cannot be added to the license that the link names.', 'keybridge-shop')],
            'unanswered' => [__('License', 'keybridge-shop') => __('The one that the link names', 'keybridge-shop')],
        ][$this->answer['effect']] ?? [];

        $price = __('Price', 'keybridge-shop');
        if ($this->is_prorated()) {
            $details[$price] = __('The difference for the time left', 'keybridge-shop');
        } elseif ($this->answer['credit_share'] > 0) {
            $details[$price] = __('Less the time left on the present plan', 'keybridge-shop');
        } elseif ($this->changes_price()) {
            /* translators: %d: a discount in percent */
            $details[$price] = sprintf(__('%d%% off this payment', 'keybridge-shop'), round(100 - 100 * $this->answer['share']));
        }
        return $details;
    }
}
