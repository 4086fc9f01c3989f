<?php

declare(strict_types=1);

namespace Keybridge\V1_0_0;

/** The HTML of the license page. It never holds the whole key, which an agency's clients must not read. */
final class SettingsView
{
    private Product $product;
    private State $state;

    public function __construct(Product $product, State $state)
    {
        $this->product = $product;
        $this->state = $state;
    }

    public static function title(Product $product): string
    {
        /* translators: %s: the name of a plugin or theme */
        return sprintf(__('%s License', 'keybridge'), $product->name());
    }

    public function show(string $error): void
    {
        printf('<div class="wrap"><h1>%s</h1>', esc_html(self::title($this->product)));
        $status = Status::of($this->state, $this->product->remind_days);
        if ($error === '') {
            printf('<div class="notice inline notice-%s"><p>%s</p></div>', esc_attr($status->level), $status->html());
        } else {
            printf('<div class="notice inline notice-error" role="alert"><p>%s</p></div><p>%s</p>', esc_html($error), $status->html());
        }
        if ($this->state->key !== '') {
            $this->facts();
            $this->buttons();
        }
        if (!$this->state->is_licensed() || $this->state->verdict->grace_ends_at !== null) {
            $this->key_form();
        }
        echo '</div>';
    }

    private function facts(): void
    {
        $verdict = $this->state->verdict;
        echo '<table class="form-table" role="presentation">';
        self::row(__('Key', 'keybridge'), '••••-' . substr(preg_replace('/[^A-Z0-9]/', '', strtoupper($this->state->key)), -4));
        if ($verdict->status !== Verdict::INVALID) {
            self::row(__('Plan', 'keybridge'), $verdict->plan);
            self::row(__('Expires', 'keybridge'), $verdict->expires_at ? Status::date($verdict->expires_at) : __('Never', 'keybridge'));
            self::row(__('Seats', 'keybridge'), $verdict->seat_limit === null
                ? __('Unlimited', 'keybridge')
                /* translators: 1: seats in use, 2: all seats */
                : sprintf(__('%1$d of %2$d in use', 'keybridge'), $verdict->seats_used, $verdict->seat_limit));
        }
        if ($verdict->sites !== []) {
            self::row(__('Sites in use', 'keybridge'), ...$verdict->sites);
        }
        self::row(__('Last checked', 'keybridge'), Status::date($this->state->answered_at));
        if ($this->state->problem !== '') {
            self::row(__('Problem', 'keybridge'), $this->state->problem);
        }
        echo '</table>';
    }

    private function buttons(): void
    {
        $this->open_form();
        echo '<p>';
        if ($this->state->verdict->status === Verdict::NO_SEAT || $this->state->has_moved()) {
            self::button('activate', __('Activate this site', 'keybridge'), 'button button-primary');
        }
        self::button('check', __('Check again', 'keybridge'), 'button');
        self::button('remove', __('Deactivate and remove key', 'keybridge'), 'button');
        echo '</p></form>';
    }

    private function key_form(): void
    {
        $first = $this->state->key === '';
        $this->open_form();
        printf(
            '<table class="form-table" role="presentation"><tr><th scope="row"><label for="key">%s</label></th><td>',
            $first ? esc_html__('License key', 'keybridge') : esc_html__('Another key', 'keybridge')
        );
        echo '<input id="key" name="license_key" type="text" class="regular-text code" autocomplete="off" spellcheck="false" required> ';
        self::button('enter', __('Activate', 'keybridge'), $first ? 'button button-primary' : 'button');
        echo '</td></tr></table></form>';
    }

    private function open_form(): void
    {
        printf(
            '<form method="post" action="%s"><input type="hidden" name="_wpnonce" value="%s">',
            esc_url(SettingsPage::url($this->product)),
            esc_attr(wp_create_nonce($this->product->handle('license')))
        );
    }

    private static function row(string $label, string ...$lines): void
    {
        printf('<tr><th scope="row">%s</th><td>%s</td></tr>', esc_html($label), implode('<br>', array_map('esc_html', $lines)));
    }

    private static function button(string $task, string $label, string $class): void
    {
        printf('<button name="task" value="%s" class="%s">%s</button> ', esc_attr($task), esc_attr($class), esc_html($label));
    }
}
