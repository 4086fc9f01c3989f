<?php

// The shop reaches nothing but the test's Keybridge, its mail goes to a file, and it does nothing in the background.

function rig_keybridge_url(): string
{
    $file = WP_CONTENT_DIR . '/keybridge-url';
    return file_exists($file) ? file_get_contents($file) : '';
}

function rig_is_keybridge(string $url): bool
{
    return rig_keybridge_url() !== '' && str_starts_with("$url/", rig_keybridge_url() . '/');
}

add_filter('pre_http_request', function ($answer, $request, $url) {
    return $answer !== false || rig_is_keybridge($url) ? $answer : new WP_Error('http_request_failed', 'The test shop is offline.');
}, PHP_INT_MAX, 3);
add_filter('http_request_host_is_external', fn ($external, $host, $url) => $external || rig_is_keybridge($url), 10, 3);
add_filter('http_allowed_safe_ports', fn ($ports) => [...$ports, parse_url(rig_keybridge_url(), PHP_URL_PORT)]);

add_filter('pre_wp_mail', function ($sent, $mail) {
    $line = json_encode(['to' => implode(', ', (array) $mail['to']), 'subject' => $mail['subject'], 'body' => $mail['message']]);
    file_put_contents(WP_CONTENT_DIR . '/mails.jsonl', "$line\n", FILE_APPEND | LOCK_EX);
    return true;
}, 10, 2);

add_filter('action_scheduler_allow_async_request_runner', '__return_false');
add_filter('woocommerce_background_image_regeneration', '__return_false');
add_filter('woocommerce_prevent_automatic_wizard_redirect', '__return_true');

// A shop that plays a staging copy has to stay at the address where it is served.
add_filter('redirect_canonical', fn ($to) => get_option('home') === get_option('siteurl') ? $to : false);
