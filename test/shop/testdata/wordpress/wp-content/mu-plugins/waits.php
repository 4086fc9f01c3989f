<?php

/**
 * Plugin Name: Waits
 * Description: Notes, for each page on which a call to Keybridge failed, the sum of the timeouts of those calls.
 */

$timeouts = [];

add_action('http_api_debug', static function ($response, $context, $class, $request, $url) use (&$timeouts) {
    if (is_wp_error($response) && preg_match('~/(shop/v1|webhooks)/~', $url) && PHP_SAPI !== 'cli') {
        $timeouts[] = $request['timeout'];
    }
}, 10, 5);

add_action('shutdown', static function () use (&$timeouts) {
    if ($timeouts) {
        file_put_contents(WP_CONTENT_DIR . '/waits.log', array_sum($timeouts) . "\n", FILE_APPEND);
    }
}, PHP_INT_MAX);
