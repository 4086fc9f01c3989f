<?php

declare(strict_types=1);

namespace Keybridge\V1_0_0;

/** Takes, checks and frees this site's seat. The only writer of the State. */
final class License
{
    private string $option;
    private Api $api;

    public function __construct(Product $product, Api $api)
    {
        $this->option = $product->handle('license');
        $this->api = $api;
    }

    public function state(): State
    {
        return new State(new Fields(get_site_option($this->option)));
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
        $site = $old->address();
        $verdict = $this->api->validate($key, $site);
        if ($verdict->status === Verdict::INVALID) {
            throw new Failure(__('This key is not valid for this product. Check it against your purchase e-mail.', 'keybridge'));
        }
        $refusal = $verdict->unlocks() ? '' : $this->api->activate($key, $site);
        if ($refusal === '') {
            $this->save(State::answered($key, $site, $this->seated($key, $site, $verdict)));
            return;
        }
        if (!$old->is_licensed()) {
            $this->save(State::answered($key, $site, $verdict));
        } elseif ($verdict->status === Verdict::NO_SEAT && $verdict->seats_are_full()) {
            /* translators: %s: a list of host names */
            $refusal .= ' ' . sprintf(__('Sites in use: %s.', 'keybridge'), implode(', ', $verdict->sites));
        }
        throw new Failure($refusal);
    }

    /**
     * Frees the seat and forgets the key.
     *
     * @throws Failure If the seat may still be taken. The key is kept then.
     */
    public function remove(): void
    {
        $state = $this->state();
        if ($state->key !== '') {
            $this->api->deactivate($state->key, $state->address());
        }
        delete_site_option($this->option);
    }

    /** Frees the seat of a product that is turned off. The first check after its return takes the seat again. */
    public function pause(): void
    {
        $state = $this->state();
        if ($state->key === '') {
            return;
        }
        $state->paused = true;
        $state->check_at = 0;
        $this->save($state);
        try {
            $this->api->deactivate($state->key, $state->address());
        } catch (Failure $failure) {
            return; // Turning the product off must still work. The customer can release the site in the portal.
        }
    }

    /** Asks for a new verdict, and keeps the last one if there is none. */
    public function check(): void
    {
        $state = $this->state();
        if ($state->key === '') {
            return;
        }
        // Saved first, so that no other request tries while this one waits, or after it is killed.
        $state->check_at = Wait::after_failures($state->failures + 1);
        $this->save($state);

        $state->failures++;
        try {
            $verdict = $this->ask($state);
            if ($state->has_moved() && $verdict->status === Verdict::NO_SEAT) {
                // The old verdict runs out as in an outage, which leaves time to activate the new address.
                $state->problem = '';
                $state->outage = false;
            } else {
                $wants_seat = $state->paused && !$verdict->unlocks();
                $state = State::answered($state->key, $state->address(), $verdict);
                $state->paused = $wants_seat;
            }
        } catch (Failure $failure) {
            $state->problem = $failure->getMessage();
            $state->outage = $failure->is_outage();
        }
        if ($this->stored_key() === $state->key) {
            $this->save($state);
        }
    }

    /** Validates, and takes back a seat that no person took away. */
    private function ask(State $state): Verdict
    {
        $site = $state->address();
        $verdict = $this->api->validate($state->key, $site);
        $may_return = $verdict->released_by === 'expiry' || ($verdict->released_by === 'site' && $state->paused);
        if ($verdict->status === Verdict::NO_SEAT && $may_return && $this->api->activate($state->key, $site) === '') {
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

    private function save(State $state): void
    {
        update_site_option($this->option, $state->to_array());
    }
}
