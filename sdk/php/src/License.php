<?php

declare(strict_types=1);

namespace Keybridge\V1_1_0;

/** Takes, checks and frees this site's seat. The only writer of the State. */
final class License
{
    private string $option;
    private KeyConstant $constant;
    private Api $api;

    public function __construct(Product $product, Api $api)
    {
        $this->option = $product->handle('license');
        $this->constant = $product->constant;
        $this->api = $api;
    }

    public function state(): State
    {
        return $this->constant->apply_to($this->stored());
    }

    /**
     * Activates a key at an admin's request. A real key is kept even if it gets no seat, so that the
     * page can show the sites in use, unless it would replace one that works.
     *
     * @throws Failure If the site is not activated, with the reason.
     */
    public function activate(string $key): void
    {
        $old = $this->state();
        if (preg_match('/^[^\x00-\x1f]{1,300}\z/u', $key) !== 1) {
            throw new Failure(__('Enter the key as it stands in your purchase e-mail.', 'keybridge'));
        }
        if ($old->from_constant && $key !== $old->key) {
            if ($this->constant->key() !== '') {
                throw new Failure($this->constant->explanation());
            }
            $old->from_constant = false; // WP-CLI does not notice that the constant is gone, but may replace its key.
        }
        $site = $old->address();
        $verdict = $this->api->validate($key, $site);
        if ($verdict->status === Verdict::INVALID) {
            throw new Failure(__('This key is not valid for this product. Check it against your purchase e-mail.', 'keybridge'));
        }
        // A seat that nobody holds goes to the folder in which it is asked for.
        $taker = $verdict->unlocks() || !$old->shares_seat() ? $site : $old->here();
        $refusal = $verdict->unlocks() ? '' : $this->api->activate($key, $taker, $key === $old->key && $old->may_return($verdict));
        if ($refusal === '') {
            $this->save($this->free_former_seat($old->answered($key, $taker, $this->seated($key, $taker, $verdict))));
            return;
        }
        if (!$old->is_licensed()) {
            $this->save($old->answered($key, $site, $verdict));
        } elseif ($verdict->status === Verdict::NO_SEAT && $verdict->seats_are_full()) {
            /* translators: %s: a list of host names */
            $refusal .= ' ' . sprintf(__('Sites in use: %s.', 'keybridge'), implode(', ', $verdict->sites));
        }
        throw new Failure($refusal);
    }

    /**
     * Frees the seat, and forgets the key unless it comes from the constant.
     *
     * @throws Failure If the seat may still be taken. The key is kept then.
     */
    public function remove(): void
    {
        $state = $this->state();
        if ($state->from_constant && $state->shares_seat()) {
            /* translators: %s: the address of a site */
            throw new Failure(sprintf(__('This copy shares the seat of %s, and cannot free it.', 'keybridge'), $state->site));
        }
        foreach ($state->shares_seat() ? [] : array_filter([$state->former_key, $state->key]) as $key) {
            self::demand_certainty($state);
            $this->api->deactivate($key, $state->address());
        }
        if ($state->from_constant) {
            $this->save($state->released());
        } elseif ($state->shares_seat() || Home::follows_request()) {
            $this->save($state->without_key());
        } else {
            delete_site_option($this->option);
        }
    }

    /**
     * Frees the seat of a product that is turned off. The first check after its return takes the seat again.
     *
     * @throws Failure If the seat may still be taken.
     */
    public function pause(): void
    {
        $state = $this->state();
        if ($state->key === '' || $state->shares_seat()) {
            return;
        }
        self::demand_certainty($state);
        $state->paused = true;
        $state->check_at = 0;
        $this->save($state);
        $this->api->deactivate($state->key, $state->address());
    }

    /** Asks for a new verdict, and keeps the last one if there is none. */
    public function check(): void
    {
        $state = $this->state();
        if ($state->key === '' && $state->former_key === '') {
            return;
        }
        // Saved first, so that no other request tries while this one waits, or after it is killed.
        $state->check_at = Wait::after_failures($state->failures + 1);
        $this->save($state);

        $state->failures++;
        $state = $this->free_former_seat($state->key === '' ? $state : $this->confirmed($state));
        if ($this->stored_key() === $state->key) {
            $this->save($state);
        }
    }

    /**
     * Where WP_HOME follows the request, tells a move from a second name of the same site: after a move,
     * an admin works at the new address, and no request comes for the licensed one any more.
     */
    public function note_address(bool $by_admin): void
    {
        $state = $this->stored(); // Any script gets here, also one that lacks the constant.
        $is_licensed_host = Address::same_host(Home::current(), $state->licensed_address());
        if ($is_licensed_host && $state->visited !== '') {
            $state->visited = '';
            $state->failures = $state->problem === '' ? 0 : $state->failures;
            $state->check_at = 0;
            $this->save($state);
            return;
        }
        $is_news = !$is_licensed_host && $state->visited !== Home::current();
        if ($by_admin && $is_news && Home::follows_request()) {
            $state->visited = Home::current();
            $this->save($state);
        }
    }

    /** The state after asking the server, with or without an answer. */
    private function confirmed(State $state): State
    {
        try {
            $verdict = $this->ask($state);
            if ($state->has_moved() && $verdict->status === Verdict::NO_SEAT) {
                // The old verdict runs out as in an outage, which leaves time to activate the new address.
                $state->problem = '';
                $state->outage = false;
            } else {
                $wants_seat = $state->paused && !$verdict->unlocks();
                $state = $state->answered($state->key, $state->address(), $verdict);
                $state->paused = $wants_seat;
            }
        } catch (Failure $failure) {
            $state->problem = $failure->getMessage();
            $state->outage = $failure->is_outage();
        }
        return $state;
    }

    /** Frees the seat of a key that the constant has displaced, once the new key has one, or if there is no new key. */
    private function free_former_seat(State $state): State
    {
        if ($state->former_key === '' || ($state->key !== '' && $state->seat === '')) {
            return $state;
        }
        try {
            if (!$state->shares_seat() && !KeyConstant::are_one($state->former_key, $state->key)) {
                self::demand_certainty($state);
                $this->api->deactivate($state->former_key, $state->address());
            }
        } catch (Failure $failure) {
            return $state; // The next check tries again.
        }
        $state->former_key = '';
        return $state;
    }

    /**
     * Comes before any seat is freed. One that is kept too long does less harm than a live site that its copy locks out.
     *
     * @throws Failure If this may be a copy that speaks under its original's address.
     */
    private static function demand_certainty(State $state): void
    {
        if (!$state->is_surely_here()) {
            throw new Failure(sprintf(
                /* translators: %s: the address of a site */
                __('No seat was freed, because this may be a copy of %s. On that site itself, use the license page or WP-CLI with --url.', 'keybridge'),
                $state->address()
            ));
        }
    }

    /** Validates, and takes back a seat that no person took away, or the first one for a key from the constant. */
    private function ask(State $state): Verdict
    {
        $site = $state->address();
        $verdict = $this->api->validate($state->key, $site);
        $returning = $state->may_return($verdict);
        if (($returning || $state->may_claim($verdict)) && $this->api->activate($state->key, $site, $returning) === '') {
            return $this->seated($state->key, $site, $verdict);
        }
        return $verdict;
    }

    /** The verdict for a site that has just been given its seat. */
    private function seated(string $key, string $site, Verdict $before): Verdict
    {
        try {
            $after = $before->unlocks() ? $before : $this->api->validate($key, $site);
        } catch (Failure $failure) {
            $after = $before;
        }
        // Another node of the server may not have heard of the seat yet.
        return $after->status === Verdict::NO_SEAT ? $after->with_seat() : $after;
    }

    /** Reads past this request's cache: an admin may have changed the key while a check was waiting. */
    private function stored_key(): string
    {
        wp_cache_delete($this->option, 'options');
        wp_cache_delete(get_current_network_id() . ':' . $this->option, 'site-options');
        return $this->state()->key;
    }

    private function stored(): State
    {
        return new State(new Fields(get_site_option($this->option)));
    }

    private function save(State $state): void
    {
        update_site_option($this->option, $state->to_array());
    }
}
