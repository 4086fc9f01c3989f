<?php

declare(strict_types=1);

namespace Keybridge\Shop;

/** The time for which one request to the shop may wait for Keybridge, in all its calls and deliveries together. */
final class Patience
{
    private const SECONDS = 2.8;

    private float $left = self::SECONDS;

    /** @return float The timeout of the next call, or 0 if none may be made. WordPress waits at least a second whatever it is told. */
    public function timeout(): float
    {
        return $this->left >= 1 ? $this->left : 0.0;
    }

    /** Counts a call that began at that time. After one that got no answer, no other is made. */
    public function spend(float $since, bool $answered): void
    {
        $nobody_waits = wp_doing_cron() || PHP_SAPI === 'cli' || did_action('action_scheduler_before_process_queue');
        if (!$answered) {
            $this->left = 0.0;
        } elseif (!$nobody_waits) {
            $this->left -= microtime(true) - $since;
        }
    }
}
