<?php

declare(strict_types=1);

namespace Keybridge\V1_0_0;

use WP_Error;

/** Hands WordPress's upgrader the zip, or the reason why there is none. */
final class Installer
{
    private Product $product;
    private Updates $updates;

    public function __construct(Product $product, Updates $updates)
    {
        $this->product = $product;
        $this->updates = $updates;
    }

    public function hook(): void
    {
        add_filter('upgrader_pre_download', [$this, 'download'], 10, 4);
        add_filter('upgrader_source_selection', [$this, 'keep_folder'], 10, 4);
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
        if ($reply !== false || !$this->is_ours($target)) {
            return $reply;
        }
        $this->updates->refresh();
        $release = $this->updates->release();
        if ($release === null || !$release->is_newer_than($this->product->version())) {
            return self::error('withdrawn', __('This update has been withdrawn.', 'keybridge'));
        }
        if ($release->package === '') {
            return self::error('not_licensed', $release->refusal());
        }
        if (!is_php_version_compatible($release->requires_php) || !is_wp_version_compatible($release->requires)) {
            return self::error('incompatible', __('This update needs a newer version of PHP or WordPress.', 'keybridge'));
        }
        $file = $this->fetch($release->package);
        if (is_wp_error($file)) {
            /* translators: %s: a network error */
            return self::error('download_failed', sprintf(__('The download failed (%s).', 'keybridge'), $file->get_error_message()));
        }
        return $file;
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

        $folder = $this->product->folder();
        if (!is_string($source) || !$this->is_ours($target) || in_array($folder, ['.', basename($source)], true)) {
            return $source;
        }
        $renamed = trailingslashit($unpacked) . $folder;
        if (!$wp_filesystem->move(untrailingslashit($source), $renamed)) {
            return self::error('rename_failed', __('The update could not be moved into place.', 'keybridge'));
        }
        return trailingslashit($renamed);
    }

    /**
     * WordPress downloads from no private address and no unusual port. The license server alone is let through.
     *
     * @return string|WP_Error
     */
    private function fetch(string $package)
    {
        add_filter('http_request_host_is_external', [$this, 'allow_host'], 10, 3);
        add_filter('http_allowed_safe_ports', [$this, 'allow_port'], 10, 3);
        $file = download_url($package);
        remove_filter('http_request_host_is_external', [$this, 'allow_host']);
        remove_filter('http_allowed_safe_ports', [$this, 'allow_port']);
        return $file;
    }

    /** @param mixed $allowed */
    public function allow_host($allowed, string $host, string $url): bool
    {
        return $allowed || $this->is_on_server($url);
    }

    /**
     * @param mixed $ports
     * @return mixed
     */
    public function allow_port($ports, string $host, string $url)
    {
        return $this->is_on_server($url) ? [wp_parse_url($url, PHP_URL_PORT)] : $ports;
    }

    private function is_on_server(string $url): bool
    {
        return strpos($url, $this->product->server . '/') === 0;
    }

    /** @param mixed $target What the upgrader is working on. */
    private function is_ours($target): bool
    {
        return (new Fields($target))->text($this->product->type) === $this->product->id;
    }

    /** The upgrader prints messages as HTML. */
    private static function error(string $code, string $message): WP_Error
    {
        return new WP_Error("keybridge_$code", esc_html($message));
    }
}
