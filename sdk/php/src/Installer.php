<?php

declare(strict_types=1);

namespace Keybridge\V1_1_0;

use WP_Error;

/** Hands WordPress's upgrader the zip, or the reason why there is none. */
final class Installer
{
    private Product $product;
    private Updates $updates;
    /** Whether the upgrader's current package is this product's. */
    private bool $is_at_work = false;

    public function __construct(Product $product, Updates $updates)
    {
        $this->product = $product;
        $this->updates = $updates;
    }

    public function hook(): void
    {
        // A signed product has the last word, so that it also sees a zip that another filter supplies.
        add_filter('upgrader_pre_download', [$this, 'download'], $this->product->is_signed() ? PHP_INT_MAX : 10, 4);
        add_filter('upgrader_source_selection', [$this, 'keep_folder'], 10, 4);
        add_filter("auto_update_{$this->product->type}", [$this, 'hold_back'], PHP_INT_MAX, 2);
    }

    /**
     * Asks the server again first: the license may have changed since the update was offered,
     * and of a refused download WordPress would show only the word "Forbidden".
     *
     * @param mixed $reply
     * @param mixed $package
     * @param mixed $upgrader
     * @param mixed $target
     * @return mixed The path of the zip, or a WP_Error.
     */
    public function download($reply, $package, $upgrader = null, $target = [])
    {
        $this->is_at_work = $this->is_ours($target) || $this->is_signed_package($package, new Fields($target));
        $is_settled = is_wp_error($reply) || ($reply !== false && !$this->product->is_signed());
        if (!$this->is_at_work || $is_settled) {
            return $reply;
        }
        $this->updates->refresh();
        $release = $this->updates->release();
        if ($release === null || !$release->is_newer_than($this->product->version())) {
            return self::error('withdrawn', __('This update has been withdrawn.', 'keybridge'));
        }
        if ($release->refusal($this->product) !== '') {
            return self::error($release->package === '' ? 'not_licensed' : 'unsigned', $release->refusal($this->product));
        }
        if (!$release->runs_here()) {
            return self::error('incompatible', __('This update needs a newer version of PHP or WordPress.', 'keybridge'));
        }
        return $this->zip_of($release, is_string($reply) && is_file($reply) ? $reply : null);
    }

    /**
     * Gives the unpacked folder the name of the installed one. Under another name the product would be turned off.
     *
     * @param mixed $source
     * @param mixed $upgrader
     * @param mixed $target
     * @return mixed
     */
    public function keep_folder($source, string $unpacked, $upgrader = null, $target = [])
    {
        global $wp_filesystem;

        $is_ours = $this->is_at_work || $this->is_ours($target);
        $this->is_at_work = false;
        $folder = $this->product->folder();
        if (!is_string($source) || !$is_ours || in_array($folder, ['.', basename($source)], true)) {
            return $source;
        }
        $renamed = trailingslashit($unpacked) . $folder;
        if (!$wp_filesystem->move(untrailingslashit($source), $renamed)) {
            return self::error('rename_failed', __('The update could not be moved into place.', 'keybridge'));
        }
        return trailingslashit($renamed);
    }

    /**
     * Keeps automatic updates from a release that would only fail and mail the admin about it.
     *
     * @param mixed $update Null when WordPress only asks whether to show the switch.
     * @param mixed $item
     * @return mixed
     */
    public function hold_back($update, $item = null)
    {
        if (!$update || !$this->is_ours((array) $item) || !$this->is_obstructed()) {
            return $update;
        }
        if (wp_doing_cron()) {
            $this->updates->refresh_after(0); // The license may have been renewed since.
        }
        return !$this->is_obstructed();
    }

    private function is_obstructed(): bool
    {
        $release = $this->updates->release();
        if ($release === null) {
            return false;
        }
        return $release->refusal($this->product) !== '' || !$release->runs_here() || $this->updates->was_refused($release);
    }

    /** @return string|WP_Error */
    private function zip_of(Release $release, ?string $supplied)
    {
        $zip = $supplied ?? (new Download($this->product))->fetch($release->package);
        if (is_wp_error($zip)) {
            /* translators: %s: a network error */
            return self::error('download_failed', sprintf(__('The download failed (%s).', 'keybridge'), $zip->get_error_message()));
        }
        $objection = $this->product->is_signed() ? $this->inspect($zip, $release) : '';
        if ($objection === '') {
            return $zip;
        }
        if ($supplied === null) {
            wp_delete_file($zip);
        }
        return self::error('not_genuine', $objection);
    }

    /** @return string Why the zip is not installed, or nothing. */
    private function inspect(string $zip, Release $release): string
    {
        try {
            $objection = (new Inspection($this->product))->objection($zip, $release->signatures);
        } catch (Failure $failure) {
            return $failure->getMessage(); // No fault of the release, so the next automatic update tries again.
        }
        if ($objection !== '') {
            $this->updates->note_refusal($release);
        }
        return $objection;
    }

    /** @param mixed $target What the upgrader is working on. */
    private function is_ours($target): bool
    {
        return (new Fields($target))->text($this->product->type) === $this->product->id;
    }

    /**
     * An installation, unlike an update, names no target, so only its package tells.
     *
     * @param mixed $package
     */
    private function is_signed_package($package, Fields $target): bool
    {
        $has_target = $target->text('plugin') !== '' || $target->text('theme') !== '';
        if (!$this->product->is_signed() || $has_target) {
            return false;
        }
        return in_array($package, array_filter([$this->product->stand_in(), $this->updates->release()->package ?? '']), true);
    }

    /** The upgrader prints messages as HTML. */
    private static function error(string $code, string $message): WP_Error
    {
        return new WP_Error("keybridge_$code", esc_html($message));
    }
}
