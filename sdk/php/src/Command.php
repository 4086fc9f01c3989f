<?php

declare(strict_types=1);

namespace Keybridge\V1_1_0;

use WP_CLI;

/** Activates, checks and deactivates this product's license. */
final class Command
{
    private const EXIT_UNCONFIRMED = 2;

    private Product $product;
    private License $license;
    private Updates $updates;

    public function __construct(Product $product, License $license, Updates $updates)
    {
        $this->product = $product;
        $this->license = $license;
        $this->updates = $updates;
    }

    /**
     * Activates this site.
     *
     * ## OPTIONS
     *
     * [<key>]
     * : The license key. Without it, the one in wp-config.php or the stored one is used.
     *
     * @param string[] $arguments
     */
    public function activate(array $arguments): void
    {
        if (WP_CLI::get_config('url') && !Address::is_local(Home::current())) {
            $this->license->note_address(true);
        }
        $key = trim($arguments[0] ?? $this->license->state()->key);
        $this->attempt([$this->license, 'activate'], $key);
        $this->report();
    }

    /**
     * Asks the license server whether this site is licensed.
     *
     * Exits with 0 if it is, with 1 if it is not, and with 2 if it stays licensed without an answer from the server.
     */
    public function check(): void
    {
        $this->attempt([$this->license, 'check']);
        $this->report();
    }

    /** Frees this site's seat, and removes the key unless it is in wp-config.php. */
    public function deactivate(): void
    {
        $shares_seat = $this->license->state()->shares_seat();
        $this->attempt([$this->license, 'remove']);
        WP_CLI::success($shares_seat
            ? __('The key is removed. The seat stays with the site that this one is a copy of.', 'keybridge')
            : __('This site is deactivated.', 'keybridge'));
    }

    private function attempt(callable $task, string ...$arguments): void
    {
        try {
            $task(...$arguments);
            $this->updates->follow_license();
        } catch (Failure $failure) {
            WP_CLI::error(Terminal::printable($failure->getMessage()));
        }
    }

    private function report(): void
    {
        $state = $this->license->state();
        foreach (Facts::of($state) as $label => $lines) {
            WP_CLI::log(Terminal::printable("$label: " . implode(', ', $lines)));
        }
        $status = Status::of($state, $this->product->remind_days);
        if (!$state->is_licensed()) {
            WP_CLI::error($status->text);
        } elseif ($state->problem !== '') {
            WP_CLI::error(__('The license could not be confirmed. This site keeps its last answer.', 'keybridge'), self::EXIT_UNCONFIRMED);
        } elseif ($status->level === 'success') {
            WP_CLI::success($status->text);
        } else {
            WP_CLI::warning($status->text);
        }
    }
}
