<?php

/**
 * Plugin Name: Acme Forms Pro
 * Description: A sample of a plugin that is licensed and updated by Keybridge. Put [acme_form] on a page.
 * Version: 1.0.0
 * Requires at least: 5.8
 * Requires PHP: 7.4
 * Update URI: https://licenses.example.com/acme-forms-pro
 */

declare(strict_types=1);

defined('ABSPATH') || exit;

// The folder keybridge is a copy of sdk/php.
$acme_forms_license = (require __DIR__ . '/keybridge/load.php')([
    'file' => __FILE__,
    'server' => 'http://127.0.0.1:8080',
    'product' => 'acme-forms-pro',
]);

add_shortcode('acme_form', static function () use ($acme_forms_license): string {
    if (!$acme_forms_license->is_licensed()) {
        return '<p>This form needs a license.</p>';
    }
    if ($acme_forms_license->has_feature('conditional-logic')) {
        return '<p>A licensed form, with conditional logic.</p>';
    }
    return '<p>A licensed form.</p>';
});
