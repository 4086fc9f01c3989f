<?php

// Every test site starts with this same file. Its environment names its database and its content folder.

define('DB_NAME', getenv('SITE_DB_NAME'));
define('DB_USER', getenv('SITE_DB_USER'));
define('DB_PASSWORD', getenv('SITE_DB_PASSWORD'));
define('DB_HOST', getenv('SITE_DB_HOST'));
define('DB_CHARSET', 'utf8mb4');
define('WP_CONTENT_DIR', getenv('SITE_CONTENT'));
define('WPMU_PLUGIN_DIR', __DIR__ . '/mu-plugins');
define('WP_DEFAULT_THEME', 'plain');
define('FS_METHOD', 'direct');
define('DISABLE_WP_CRON', true);
define('WP_HTTP_BLOCK_EXTERNAL', true);
define('WP_ACCESSIBLE_HOSTS', '127.0.0.1');
define('WP_DEBUG', true);
define('WP_DEBUG_DISPLAY', false);

if (file_exists(WP_CONTENT_DIR . '/network')) {
    define('MULTISITE', true);
    define('SUBDOMAIN_INSTALL', true);
    define('DOMAIN_CURRENT_SITE', 'customer.example');
    define('PATH_CURRENT_SITE', '/');
}

$table_prefix = 'wp_';

require_once ABSPATH . 'wp-settings.php';
