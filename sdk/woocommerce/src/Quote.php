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
        if ($this->answer['credit_share'] > 0 && $this->old_price() === null) {
            // The old plan has left the shop, so there is no difference to work out. The full price buys a whole term.
            $this->answer = ['share' => 1, 'credit_share' => 0, 'prorated' => false] + $this->answer;
        }
    }

    public function names_license(): bool
    {
        return $this->answer['names_license'];
    }

    public function is_prorated(): bool
    {
        return $this->answer['prorated'];
    }

    /** @return string The license's, or nothing if it has none. */
    public function expiry(): string
    {
        return (string) $this->answer['expires_at'];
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
        $credit = (float) $this->old_price() * $this->answer['credit_share'];
        return round(max(0, (float) self::stored_price($product->get_id()) * $this->answer['share'] - $credit), wc_get_price_decimals());
    }

    private function old_price(): ?string
    {
        return array_values(array_filter(array_map([self::class, 'stored_price'], $this->answer['credit_items']), 'is_numeric'))[0] ?? null;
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
        $expiry = $this->expiry() === '' ? __('Never', 'keybridge-shop') : Words::date($this->expiry());
        $details = [
            'renewal' => [__('Renews', 'keybridge-shop') => $name, __('Present expiry', 'keybridge-shop') => $expiry],
            'upgrade' => [__('Upgrades', 'keybridge-shop') => $name, __('Present expiry', 'keybridge-shop') => $expiry],
            'addon' => [__('Adds sites to', 'keybridge-shop') => $name],
            'trial' => [__('Continues the trial of', 'keybridge-shop') => $name],
            'refused' => [__('License', 'keybridge-shop') => __('This item cannot be added to the one that the link names', 'keybridge-shop')],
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
