<?php

declare(strict_types=1);

namespace Keybridge\Shop;

use WC_Product;
use WC_Subscriptions_Product;

/** Gets the quotes of a cart's lines, and keeps them in the visitor's session. */
final class Quotes
{
    private const SESSION = 'keybridge_quotes';
    private const CHANGED = 'keybridge_price_changed';
    private const FRESH_FOR = MINUTE_IN_SECONDS;
    /** How long a price stands while Keybridge does not answer. */
    private const HONORED_FOR = DAY_IN_SECONDS;

    private Server $server;

    public function __construct(Server $server)
    {
        $this->server = $server;
    }

    /** @param array<string, mixed> $line */
    public function of(array $line): ?Quote
    {
        return Cart::carries_reference($line) ? new Quote($this->known()[$line['key']]['answer'] ?? null) : null;
    }

    /** @param array<string, array<string, mixed>> $lines Those of the whole cart that carry a reference. */
    public function refresh(array $lines): void
    {
        $known = $this->known();
        $quotes = [];
        foreach ($lines as $key => $line) {
            // A buyer can turn a line into a subscription in the cart, and its old quote is then void.
            $recurs = self::recurs($line['data']);
            $old = ($known[$key]['recurs'] ?? null) === $recurs ? $known[$key] : null;
            $quotes[$key] = $old !== null && $old['asked_at'] > time() - self::FRESH_FOR ? $old : $this->ask($line, $old) + ['recurs' => $recurs];
            if ($old !== null && $old['answer'] !== $quotes[$key]['answer']) {
                WC()->session->set(self::CHANGED, true);
            }
        }
        if ($quotes !== $known) {
            WC()->session->set(self::SESSION, $quotes);
        }
    }

    /** @return bool Whether a quote has changed since this was last asked. */
    public function take_change(): bool
    {
        $changed = WC()->session !== null && WC()->session->get(self::CHANGED, false);
        if ($changed) {
            WC()->session->set(self::CHANGED, false);
        }
        return $changed;
    }

    /** @return array<string, array{answer: ?array<string, mixed>, asked_at: int, answered_at: int, recurs: bool}> */
    private function known(): array
    {
        return WC()->session === null ? [] : (array) WC()->session->get(self::SESSION, []);
    }

    /**
     * @param array<string, mixed> $line
     * @param array<string, mixed>|null $old
     * @return array<string, mixed>
     */
    private function ask(array $line, ?array $old): array
    {
        $answer = $this->server->ask('quote', [
            'reference' => $line[Cart::REFERENCE],
            'item' => array_values(array_filter([(int) $line['variation_id'], (int) $line['product_id']])),
            'recurs' => self::recurs($line['data']),
        ]);
        if ($answer !== null) {
            // The free subscription plugins would charge a discounted price for ever.
            return ['answer' => (self::is_of_free_plugin($line['data']) ? ['share' => 1] : []) + $answer, 'asked_at' => time(), 'answered_at' => time()];
        }
        $stands = $old !== null && $old['answered_at'] > time() - self::HONORED_FOR;
        return ['asked_at' => time()] + ($stands ? $old : ['answer' => null, 'answered_at' => 0]);
    }

    private static function recurs(WC_Product $product): bool
    {
        return self::is_of_free_plugin($product) || class_exists('WC_Subscriptions_Product') && WC_Subscriptions_Product::is_subscription($product);
    }

    private static function is_of_free_plugin(WC_Product $product): bool
    {
        $marks = [$product->get_meta('_wps_sfw_product'), $product->get_meta('_ywsbs_subscription')];
        return in_array('yes', $marks, true) || strpos($product->get_type(), 'fsb') === 0;
    }
}
