<?php

/**
 * Plugin Name: Offline
 * Description: Keeps a test site from reaching anything but the test's license server.
 */

add_filter('pre_wp_mail', '__return_true');

add_filter('pre_http_request', static function (bool $answer, array $request, string $url): object|array|bool {
    if (str_starts_with($url, getenv('SITE_LICENSE_SERVER') . '/')) {
        return $answer;
    }
    $canned = get_option('wordpress_org_answer');
    if ($canned && str_contains($url, '//api.wordpress.org/plugins/update-check/')) {
        return ['body' => $canned, 'response' => ['code' => 200]];
    }
    return new WP_Error('offline', 'The test site is offline.');
}, 10, 3);

// Spares a test the client's ten seconds.
add_filter('http_request_args', static fn (array $request): array => array_merge($request, get_option('http_overrides', [])));
