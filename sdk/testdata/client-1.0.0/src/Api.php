<?php

declare(strict_types=1);

namespace Keybridge\V1_0_0;

/** The requests to the license server. Each throws a Failure unless it gets the answer that Keybridge gives. */
final class Api
{
    private const TIMEOUT_SECONDS = 10;

    private Product $product;

    public function __construct(Product $product)
    {
        $this->product = $product;
    }

    public function validate(string $key, string $site): Verdict
    {
        [$status, $answer] = $this->send('POST', '/v1/licenses/validate', [
            'licenseKey' => $key,
            'domain' => $site,
            'product' => $this->product->slug,
        ]);
        if ($status !== 200 || !Verdict::is_in($answer)) {
            throw self::unexpected($status, $answer);
        }
        return new Verdict($answer);
    }

    /** @return string Why the server refuses the site a seat, or nothing if it has one now. */
    public function activate(string $key, string $site): string
    {
        [$status, $answer] = $this->send('POST', '/v1/licenses/' . rawurlencode($key) . '/domains', [
            'domain' => $site,
            'product' => $this->product->slug,
        ]);
        if ($status === 201 && $answer->flag('activated')) {
            return '';
        }
        $error = $answer->inner('error');
        if (!in_array($error->text('code'), ['seat_limit_exceeded', 'license_invalid', 'expired'], true)) {
            throw self::unexpected($status, $answer);
        }
        return $error->text('message') ?: $error->text('code');
    }

    public function deactivate(string $key, string $site): void
    {
        // Only the host is sent, since some proxies refuse a path with encoded slashes.
        $path = '/v1/licenses/' . rawurlencode($key) . '/domains/' . rawurlencode(Site::host($site));
        [$status, $answer] = $this->send('DELETE', $path, ['product' => $this->product->slug]);
        // A key that the server does not know holds no seat.
        if (!$answer->flag('deactivated') && $answer->inner('error')->text('code') !== 'license_invalid') {
            throw self::unexpected($status, $answer);
        }
    }

    /** @return Release|null Null if nothing is published. */
    public function latest_release(string $key, string $site): ?Release
    {
        [$status, $answer] = $this->send('GET', '/v1/wp/update-check', [
            'slug' => $this->product->slug,
            'version' => $this->product->version(),
            'license_key' => $key === '' ? null : $key,
            'site' => $site,
            'channel' => $this->product->beta ? 'beta' : null,
        ]);
        if ($status === 404 && $answer->inner('error')->text('code') === 'not_found') {
            return null;
        }
        if ($status !== 200 || !Release::is_in($answer)) {
            throw self::unexpected($status, $answer);
        }
        return new Release($answer);
    }

    /**
     * @param array<string, string|null> $fields
     * @return array{int, Fields}
     */
    private function send(string $method, string $path, array $fields): array
    {
        $url = $this->product->server . $path;
        $request = [
            'method' => $method,
            'timeout' => self::TIMEOUT_SECONDS,
            'redirection' => 0, // A redirect would carry the key somewhere else.
            'headers' => array_filter(['Accept' => 'application/json', 'X-CH-Vendor-Key' => $this->product->vendor_key]),
        ];
        if ($method === 'POST') {
            $request['headers']['Content-Type'] = 'application/json';
            $request['body'] = wp_json_encode($fields);
        } else {
            $url .= '?' . http_build_query($fields, '', '&', PHP_QUERY_RFC3986);
        }
        $response = wp_remote_request($url, $request);
        if (is_wp_error($response)) {
            // Some transports quote the URL, which may hold the key.
            $cause = str_replace($url, $this->product->server, $response->get_error_message());
            /* translators: %s: a network error */
            throw new Failure(sprintf(__('The license server could not be reached (%s).', 'keybridge'), $cause));
        }
        return [
            (int) wp_remote_retrieve_response_code($response),
            new Fields(json_decode(wp_remote_retrieve_body($response), true)),
        ];
    }

    private static function unexpected(int $status, Fields $answer): Failure
    {
        /* translators: %d: an HTTP status */
        $message = sprintf(__('The license server gave no usable answer (HTTP %d).', 'keybridge'), $status);
        return new Failure(trim($message . ' ' . $answer->inner('error')->text('message')), $status);
    }
}
