<?php

declare(strict_types=1);

namespace Keybridge\V1_1_0;

/** What the site remembers of its license. It is stored as a plain array, which any version of the client can read. */
final class State
{
    private const KEPT_DAYS = 14;

    public string $key;
    /** The address that the verdict is about. */
    public string $site;
    /** The address at which the key last held a seat. Empty if it never did, or if a person has taken that seat away. */
    public string $seat;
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
        $this->seat = (string) base64_decode($stored->text('seat'));
        // Client 1.0.0 stored no such address, so only its last verdict can tell.
        if (!isset($stored->all['seat']) && ($this->verdict->unlocks() || $this->is_set_aside($this->verdict))) {
            $this->seat = $this->site;
        }
    }

    /** The state that follows this one after an answer that has just come. */
    public function answered(string $key, string $site, Verdict $verdict): self
    {
        $state = new self(new Fields(['key' => $key, 'answered_at' => time(), 'check_at' => Wait::a_day()]));
        $state->site = $site;
        $state->verdict = $verdict;
        if ($verdict->unlocks()) {
            $state->seat = $site;
        } elseif ($key === $this->key && ($verdict->released_by === '' || $this->is_set_aside($verdict))) {
            // It outlasts "invalid" and "expired", which a server says while it is being rebuilt.
            $state->seat = $this->seat;
        }
        return $state;
    }

    /** Whether the site may take a seat by itself: one that it had at this address, and that no person took away. */
    public function may_return(Verdict $verdict): bool
    {
        if ($verdict->status !== Verdict::NO_SEAT) {
            return false;
        }
        if ($verdict->released_by === 'expiry') {
            return true; // The server itself remembers that this address was activated.
        }
        $was_seated_here = $this->seat !== '' && Site::is_at($this->seat);
        return $was_seated_here && ($verdict->released_by === '' || $this->is_set_aside($verdict));
    }

    /** @return array<string, mixed> */
    public function to_array(): array
    {
        // Addresses are encoded so that the search and replace which makes a staging copy leaves them alone.
        $addresses = ['site' => base64_encode($this->site), 'seat' => base64_encode($this->seat)];
        return $addresses + ['verdict' => $this->verdict->answer->all] + get_object_vars($this);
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

    /** Whether the seat was released only until the license is renewed, or the product is turned on again. */
    private function is_set_aside(Verdict $verdict): bool
    {
        return $verdict->released_by === 'expiry' || ($verdict->released_by === 'site' && $this->paused);
    }
}
