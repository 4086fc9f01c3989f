<?php

declare(strict_types=1);

namespace Keybridge\V1_0_0;

/** What the site remembers of its license. It is stored as a plain array, which any version of the client can read. */
final class State
{
    private const KEPT_DAYS = 14;

    public string $key;
    /** The address that the verdict is about. */
    public string $site;
    public Verdict $verdict;
    public int $answered_at;
    public int $check_at;
    /** The checks since then that left the verdict unconfirmed. */
    public int $failures;
    /** What went wrong with the last of them. */
    public string $problem;
    public bool $outage;
    /** Whether the seat was given up only because the product was turned off. */
    public bool $paused;

    public function __construct(Fields $stored)
    {
        $this->key = $stored->text('key');
        $this->site = (string) base64_decode($stored->text('site'));
        $this->verdict = new Verdict($stored->inner('verdict'));
        $this->answered_at = $stored->number('answered_at') ?? 0;
        $this->check_at = $stored->number('check_at') ?? 0;
        $this->failures = $stored->number('failures') ?? 0;
        $this->problem = $stored->text('problem');
        $this->outage = $stored->flag('outage') ?? false;
        $this->paused = $stored->flag('paused') ?? false;
    }

    /** The state after an answer that has just come. */
    public static function answered(string $key, string $site, Verdict $verdict): self
    {
        $state = new self(new Fields(['key' => $key, 'answered_at' => time(), 'check_at' => Wait::a_day()]));
        $state->site = $site;
        $state->verdict = $verdict;
        return $state;
    }

    /** @return array<string, mixed> */
    public function to_array(): array
    {
        // The address is encoded so that the search and replace which makes a staging copy leaves it alone.
        return ['site' => base64_encode($this->site), 'verdict' => $this->verdict->answer->all] + get_object_vars($this);
    }

    public function is_licensed(): bool
    {
        return $this->verdict->unlocks() && !$this->is_stale();
    }

    public function kept_until(): int
    {
        return $this->answered_at + self::KEPT_DAYS * DAY_IN_SECONDS;
    }

    /** Age alone is not enough: a site whose cron has not run has had no chance to ask. */
    public function is_stale(): bool
    {
        return $this->failures > 0 && time() >= $this->kept_until();
    }

    public function is_due(int $late_by = 0): bool
    {
        return $this->key !== '' && time() >= $this->check_at + $late_by;
    }

    /** Whether this database was moved or copied to another address since the verdict. */
    public function has_moved(): bool
    {
        return $this->site !== '' && !Site::is_at($this->site);
    }

    /** The address to tell the server. A copy never speaks for its original. */
    public function address(): string
    {
        return Site::is_at($this->site) ? $this->site : Site::address();
    }
}
