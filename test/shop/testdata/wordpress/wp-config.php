<?php

$database = parse_url(getenv('SHOP_DATABASE'));
$constants = [
    'DB_HOST' => "{$database['host']}:{$database['port']}",
    'DB_NAME' => ltrim($database['path'], '/'),
    'DB_USER' => $database['user'],
    'DB_PASSWORD' => $database['pass'],
    'DB_CHARSET' => 'utf8mb4',
    'FS_METHOD' => 'direct',
    'DISABLE_WP_CRON' => true,
    'AUTOMATIC_UPDATER_DISABLED' => true,
    'CONCATENATE_SCRIPTS' => false, // load-scripts.php defines ABSPATH itself
    'WP_DEBUG' => true,
    'WP_DEBUG_DISPLAY' => false,
];
array_map('define', array_keys($constants), $constants);
unset($database, $constants);

$table_prefix = 'wp_';

require_once ABSPATH . 'wp-settings.php';
