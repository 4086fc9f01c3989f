<?php

declare(strict_types=1);

namespace Keybridge\V1_1_0;

/** The state of the license in words, for the settings page and the notices. */
final class Status
{
    /** WordPress's kind of notice: success, info, warning or error. */
    public string $level;
    public string $text;
    /** Set only where renewing would help. */
    public string $renew_url;

    private function __construct(string $level, string $text, string $renew_url = '')
    {
        $this->level = $level;
        $this->text = $text;
        $this->renew_url = $renew_url;
    }

    public static function of(State $state, int $remind_days): self
    {
        $verdict = $state->verdict;
        switch (true) {
            case $state->key === '':
                return new self('info', __('Enter your license key to activate this site and get updates.', 'keybridge'));
            case $state->from_constant && $verdict->status === Verdict::INVALID:
                return new self('error', __('The key in wp-config.php is not valid for this product.', 'keybridge'));
            case !$verdict->unlocks():
                return self::locked($verdict);
            case $state->has_moved():
                return new self($state->is_stale() ? 'error' : 'warning', sprintf(
                    /* translators: 1, 2: host names, 3: a date */
                    __('The license was activated for %1$s, but this site is %2$s. Activate this site to stay licensed after %3$s.', 'keybridge'),
                    Address::host($state->site),
                    Address::host($state->here()),
                    self::date($state->kept_until())
                ));
            case $state->is_stale():
                /* translators: %s: a date */
                return self::dated('error', __('The license could not be confirmed since %s.', 'keybridge'), $state->answered_at);
            case $state->failures > 0 && time() > $state->kept_until() - WEEK_IN_SECONDS:
                /* translators: %s: a date */
                return self::dated('warning', __('The license cannot be confirmed. This site stays licensed until %s.', 'keybridge'), $state->kept_until());
            case $verdict->grace_ends_at !== null:
                /* translators: %s: a date */
                $text = __('The license has expired. Renew it before %s to keep this site licensed.', 'keybridge');
                return self::dated('warning', $text, $verdict->grace_ends_at, $verdict->renew_url);
            case $verdict->ends_within($remind_days):
                $text = $verdict->auto_renews === null
                    /* translators: %s: a date */
                    ? __('The license ends on %s, unless it renews automatically.', 'keybridge')
                    /* translators: %s: a date */
                    : __('The license ends on %s.', 'keybridge');
                return self::dated('warning', $text, $verdict->expires_at, $verdict->renew_url);
        }
        return new self('success', __('This site is licensed.', 'keybridge'));
    }

    /** A time in the site's zone, which it names. */
    public static function date(int $time): string
    {
        $zone = str_replace('GMT+0000', 'UTC', (string) wp_date('T', $time));
        return wp_date(get_option('date_format') . ', ' . get_option('time_format'), $time) . ' ' . $zone;
    }

    /** The text as HTML, with its link. */
    public function html(): string
    {
        $link = sprintf(
            ' <a href="%s" target="_blank" rel="noopener noreferrer">%s</a>',
            esc_url($this->renew_url),
            esc_html__('Renew the license', 'keybridge')
        );
        return esc_html($this->text) . ($this->renew_url === '' ? '' : $link);
    }

    private static function locked(Verdict $verdict): self
    {
        switch (true) {
            case $verdict->status === Verdict::INVALID:
                return new self('error', __('This key is no longer valid. Enter your current key.', 'keybridge'));
            case $verdict->state === 'cancelled':
                return new self('error', __('The license has been cancelled.', 'keybridge'));
            case $verdict->answer->flag('blocked') === true:
                return new self('error', __('The vendor has blocked this site from the license.', 'keybridge'));
            case $verdict->status === Verdict::REVOKED:
                return new self('error', __('The license is suspended. This site is licensed again once that is lifted.', 'keybridge'));
            case $verdict->status === Verdict::EXPIRED || $verdict->state === 'expired':
                return new self('error', __('The license has expired.', 'keybridge'), $verdict->renew_url);
            case $verdict->released_by === 'admin':
                return new self('error', __('The vendor released this site from the license.', 'keybridge'));
            case $verdict->released_by === 'customer':
                return new self('error', __('The owner of the license released this site from it.', 'keybridge'));
            case $verdict->seats_are_full():
                return new self('error', __('This site is not activated, because every seat of the license is taken.', 'keybridge'));
        }
        return new self('error', __('This site is not activated.', 'keybridge'));
    }

    private static function dated(string $level, string $format, int $time, string $renew_url = ''): self
    {
        return new self($level, sprintf($format, self::date($time)), $renew_url);
    }
}
