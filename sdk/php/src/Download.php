<?php

declare(strict_types=1);

namespace Keybridge\V1_1_0;

use WP_Error;

/** Fetches a package. WordPress downloads from no private address and no unusual port; the license server alone is let through. */
final class Download
{
    private const TIMEOUT_SECONDS = 300;

    private Product $product;

    public function __construct(Product $product)
    {
        $this->product = $product;
    }

    /** @return string|WP_Error The path of a temporary file. */
    public function fetch(string $package)
    {
        add_filter('http_request_host_is_external', [$this, 'allow_host'], 10, 3);
        add_filter('http_allowed_safe_ports', [$this, 'allow_port'], 10, 3);
        $file = $this->product->is_signed() ? $this->fetch_under_own_name($package) : download_url($package);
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

    /**
     * download_url() lets the server name the file, even x.php, and on some hosts the temporary folder is wp-content.
     *
     * @return string|WP_Error
     */
    private function fetch_under_own_name(string $package)
    {
        $file = wp_tempnam('keybridge');
        $response = wp_safe_remote_get($package, ['timeout' => self::TIMEOUT_SECONDS, 'stream' => true, 'filename' => $file]);
        if (wp_remote_retrieve_response_code($response) === 200) {
            return $file;
        }
        wp_delete_file($file);
        return is_wp_error($response) ? $response : new WP_Error('refused', 'HTTP ' . wp_remote_retrieve_response_code($response));
    }

    private function is_on_server(string $url): bool
    {
        return strpos($url, $this->product->server . '/') === 0;
    }
}
