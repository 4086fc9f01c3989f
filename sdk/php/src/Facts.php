<?php

declare(strict_types=1);

namespace Keybridge\V1_1_0;

/** What the license page and WP-CLI show of a license. Never the whole key, which an agency's clients must not read. */
final class Facts
{
    /** @return array<string, string[]> Lines of text, by their label. */
    public static function of(State $state): array
    {
        if ($state->key === '') {
            return [];
        }
        $verdict = $state->verdict;
        $facts = [__('Key', 'keybridge') => ['••••-' . substr(preg_replace('/[^A-Z0-9]/', '', strtoupper($state->key)), -4)]];
        if (!in_array($verdict->status, ['', Verdict::INVALID], true)) {
            $end = $verdict->auto_renews ? __('Renews', 'keybridge') : __('Expires', 'keybridge');
            $facts[__('Plan', 'keybridge')] = [$verdict->plan];
            $facts[$end] = [$verdict->expires_at ? Status::date($verdict->expires_at) : __('Never', 'keybridge')];
            $facts[__('Seats', 'keybridge')] = [self::seats($verdict)];
        }
        return $facts + array_filter([
            __('Sites in use', 'keybridge') => $verdict->sites,
            __('Shares the seat of', 'keybridge') => $state->shares_seat() ? [$state->site] : [],
            __('Last checked', 'keybridge') => $verdict->status === '' ? [] : [Status::date($state->answered_at)],
            __('Problem', 'keybridge') => array_filter([$state->problem]),
        ]);
    }

    private static function seats(Verdict $verdict): string
    {
        if ($verdict->seat_limit === null) {
            return __('Unlimited', 'keybridge');
        }
        /* translators: 1: seats in use, 2: all seats */
        return sprintf(__('%1$d of %2$d in use', 'keybridge'), $verdict->seats_used, $verdict->seat_limit);
    }
}
