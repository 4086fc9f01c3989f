<?php

declare(strict_types=1);

namespace Keybridge\V1_1_0;

/** The HTML of the license page. */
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
        if ($this->state->from_constant) {
            printf('<p class="description">%s</p>', esc_html($this->product->constant->explanation()));
        } elseif (!$this->state->is_licensed() || $this->state->verdict->grace_ends_at !== null) {
            $this->key_form();
        }
        echo '</div>';
    }

    private function facts(): void
    {
        echo '<table class="form-table" role="presentation">';
        foreach (Facts::of($this->state) as $label => $lines) {
            printf('<tr><th scope="row">%s</th><td>%s</td></tr>', esc_html($label), implode('<br>', array_map('esc_html', $lines)));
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
        if (!$this->state->from_constant) {
            self::button('remove', __('Deactivate and remove key', 'keybridge'), 'button');
        } elseif ($this->state->verdict->unlocks() && !$this->state->shares_seat()) {
            self::button('remove', __('Deactivate this site', 'keybridge'), 'button');
        }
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

    private static function button(string $task, string $label, string $class): void
    {
        printf('<button name="task" value="%s" class="%s">%s</button> ', esc_attr($task), esc_attr($class), esc_html($label));
    }
}
