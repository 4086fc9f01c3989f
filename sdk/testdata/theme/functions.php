<?php

$GLOBALS['acme_gallery_license'] = (require __DIR__ . '/keybridge/load.php')([
    'file' => __DIR__ . '/style.css',
    'server' => 'http://127.0.0.1:8080',
    'product' => 'acme-gallery',
]);
