<?php

declare(strict_types=1);

namespace Keybridge\V1_1_0;

use WP_Theme;

/** Every occasion on which the client calls the server without being asked to. None is a visitor's page load. */
final class Schedule
{
    private Product $product;
    private License $license;
    private Updates $updates;
    private string $event;

    public function __construct(Product $product, License $license, Updates $updates)
    {
        $this->product = $product;
        $this->license = $license;
        $this->updates = $updates;
        $this->event = $product->handle('check');
    }

    public function hook(): void
    {
        add_action('wp_loaded', [$this, 'keep_scheduled']);
        add_action('wp_loaded', [$this, 'note_address']);
        add_action($this->event, [$this, 'on_cron']);
        add_action('admin_init', [$this, 'catch_up']);
        add_filter("pre_set_site_transient_update_{$this->product->type}s", [$this, 'on_update_check']);
        if ($this->product->is_theme()) {
            add_action('switch_theme', [$this, 'on_theme_switch'], 10, 3);
        } else {
            add_action("deactivate_{$this->product->id}", [$this, 'on_deactivation']);
        }
    }

    /** The event is hourly, but calls out only when a check is due. */
    public function keep_scheduled(): void
    {
        if (!wp_next_scheduled($this->event)) {
            wp_schedule_event(time(), 'hourly', $this->event);
        }
    }

    public function note_address(): void
    {
        if (Home::is_constant()) {
            $this->license->note_address(is_admin() && Site::has_admin_in_browser());
        }
    }

    public function on_cron(): void
    {
        $this->run(DAY_IN_SECONDS);
    }

    /** Stands in where cron does not run, and takes the seat back as soon as the product is turned on again. */
    public function catch_up(): void
    {
        if (!wp_doing_ajax() && Site::may_call_out() && $this->license->state()->is_due(2 * HOUR_IN_SECONDS)) {
            $this->run(DAY_IN_SECONDS);
        }
    }

    /**
     * WordPress writes its list of updates before it asks wordpress.org, so this runs even where that is blocked.
     *
     * @param mixed $list
     * @return mixed
     */
    public function on_update_check($list)
    {
        if (Site::may_call_out()) {
            $this->run(doing_action('load-update-core.php') ? MINUTE_IN_SECONDS : 12 * HOUR_IN_SECONDS);
        }
        return $list;
    }

    public function on_theme_switch(string $name, WP_Theme $new, WP_Theme $old): void
    {
        $uses = fn (WP_Theme $theme): bool => in_array($this->product->id, [$theme->get_stylesheet(), $theme->get_template()], true);
        if ($uses($old) && !$uses($new)) {
            $this->on_deactivation(false);
        }
    }

    /** @param mixed $network_wide Other plugins pass null or a number. */
    public function on_deactivation($network_wide): void
    {
        wp_clear_scheduled_hook($this->event);
        if (!Site::network_still_uses($this->product, (bool) $network_wide)) {
            try {
                $this->license->pause();
            } catch (Failure $failure) {
                // Turning the product off must still work. The customer can release the site in the portal.
                Terminal::warn("{$this->product->name()}: {$failure->getMessage()}");
            }
        }
        // The rest of this request must not take the seat back.
        remove_action('wp_loaded', [$this, 'keep_scheduled']);
        remove_action($this->event, [$this, 'on_cron']);
        remove_action('admin_init', [$this, 'catch_up']);
        remove_filter("pre_set_site_transient_update_{$this->product->type}s", [$this, 'on_update_check']);
    }

    private function run(int $release_age): void
    {
        // A theme that is only being previewed must not take a seat.
        if (is_customize_preview()) {
            return;
        }
        if ($this->license->state()->is_due()) {
            $this->license->check();
            $release_age = 0; // The verdict decides whether there is a package.
        }
        $this->updates->refresh_after($release_age);
    }
}
