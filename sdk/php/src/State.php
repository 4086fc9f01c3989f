<?php

declare(strict_types=1);

namespace Keybridge\V1_1_0;

/** What the site remembers of its license. It is stored as a plain array, which any version of the client can read. */
final class State
{
    private const KEPT_DAYS = 14;
    /** These are stored encoded, so that the search and replace which makes a staging copy leaves them alone. */
    private const ADDRESSES = ['site', 'seat', 'claim', 'home', 'visited'];

    public string $key;
    public bool $from_constant;
    /** The key that the constant has displaced, until its seat is freed. */
    public string $former_key;
    /** The address that the verdict is about. */
    public string $site;
    /** The address at which the key last held a seat. Empty if it never did, or if a person has taken that seat away. */
    public string $seat;
    /** The address at which a key from the constant is still to take its first seat. */
    public string $claim;
    /** The address in the database at the last answer for the licensed address. */
    public string $home;
    /** Another address at which an admin has worked, until a request comes for the licensed one again. */
    public string $visited;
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
        $this->from_constant = $stored->flag('from_constant') ?? false;
        $this->former_key = $stored->text('former_key');
        foreach (self::ADDRESSES as $name) {
            $this->$name = (string) base64_decode($stored->text($name));
        }
        $this->verdict = new Verdict($stored->inner('verdict'));
        $this->answered_at = $stored->number('answered_at') ?? 0;
        $this->check_at = $stored->number('check_at') ?? 0;
        $this->failures = $stored->number('failures') ?? 0;
        $this->problem = $stored->text('problem');
        $this->outage = $stored->flag('outage') ?? false;
        $this->paused = $stored->flag('paused') ?? false;
        // Client 1.0.0 stored no such address, so only its last verdict can tell.
        if (!isset($stored->all['seat']) && ($this->verdict->unlocks() || $this->is_set_aside($this->verdict))) {
            $this->seat = $this->site;
        }
    }

    /** The state that follows this one after an answer that has just come. */
    public function answered(string $key, string $site, Verdict $verdict): self
    {
        $state = new self(new Fields(['key' => $key, 'answered_at' => time(), 'check_at' => Wait::a_day()]));
        $state->from_constant = $this->from_constant;
        $state->former_key = $this->former_key;
        $state->site = $site;
        $state->verdict = $verdict;
        if ($verdict->unlocks()) {
            $state->seat = $site;
        } else {
            // The seat outlasts "invalid" and "expired", which a server says while it is being rebuilt.
            $keeps_seat = $key === $this->key && ($verdict->released_by === '' || $this->is_set_aside($verdict));
            $state->seat = $keeps_seat ? $this->seat : '';
            $state->claim = $verdict->is_released_by_person() ? '' : $this->claimed_address();
            $state->visited = $this->visited;
        }
        $state->home = Address::same_place($state->licensed_address(), $this->here()) ? Home::stored() : $this->home;
        return $state;
    }

    /** The state after a person has freed the seat here. The site does not take it back by itself. */
    public function released(): self
    {
        $state = $this->answered($this->key, $this->address(), $this->verdict->without_seat());
        $state->seat = $state->claim = $state->former_key = '';
        return $state;
    }

    /** Keeps only where the site is, so that a copy still knows that it is one. */
    public function without_key(): self
    {
        return new self(new Fields(array_intersect_key($this->to_array(), array_flip(['site', 'home', 'visited']))));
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
        return $this->is_on_host_of($this->seat) && ($verdict->released_by === '' || $this->is_set_aside($verdict));
    }

    /** Whether the site may take its first seat by itself, for a key from the constant. */
    public function may_claim(Verdict $verdict): bool
    {
        return $verdict->status === Verdict::NO_SEAT && $this->is_on_host_of($this->claimed_address()) && !$verdict->is_released_by_person();
    }

    /** @return array<string, mixed> */
    public function to_array(): array
    {
        $stored = ['verdict' => $this->verdict->answer->all] + get_object_vars($this);
        foreach (self::ADDRESSES as $name) {
            $stored[$name] = base64_encode($this->$name);
        }
        return $stored;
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
        $has_key = $this->key !== '' || $this->former_key !== '';
        return $has_key && time() >= $this->check_at + $late_by;
    }

    /** This installation's address. Where WP_HOME follows the request, only an admin or the database can change it. */
    public function here(): string
    {
        if (Site::has_admin_in_browser() || !Home::follows_request()) {
            return Home::current();
        }
        $was_replaced = $this->home !== '' && !Address::same_place($this->home, Home::stored());
        $known = $this->visited ?: ($was_replaced ? '' : $this->licensed_address());
        return $known === '' ? Home::stored() : Address::in_folder($known, Address::folder(Home::current()));
    }

    /** Whether this request bears out here(). A copy of the database remembers the same address as its original. */
    public function is_surely_here(): bool
    {
        return Home::is_certain() && Address::same_place($this->here(), Home::current());
    }

    public function licensed_address(): string
    {
        return $this->seat ?: $this->site;
    }

    /** Whether this database was moved or copied to another host since the verdict. */
    public function has_moved(): bool
    {
        return $this->site !== '' && !$this->is_on_host_of($this->site);
    }

    /** Whether this is a copy in another folder of its original's host. It shares a seat that is not its own to free. */
    public function shares_seat(): bool
    {
        return $this->is_on_host_of($this->site) && !Address::same_place($this->site, $this->here());
    }

    /** The address to tell the server. A copy on another host never speaks for its original; one in a folder never replaces it. */
    public function address(): string
    {
        return $this->is_on_host_of($this->site) ? $this->site : $this->here();
    }

    /** A site that has never had an answer claims its seat wherever it is. */
    private function claimed_address(): string
    {
        return $this->from_constant && $this->site === '' ? $this->here() : $this->claim;
    }

    private function is_on_host_of(string $address): bool
    {
        return $address !== '' && Address::same_host($address, $this->here());
    }

    /** Whether the seat was released only until the license is renewed, or the product is turned on again. */
    private function is_set_aside(Verdict $verdict): bool
    {
        return $verdict->released_by === 'expiry' || ($verdict->released_by === 'site' && $this->paused);
    }
}
