<?php

/**
 * The Keybridge client for WordPress plugins and themes. This file returns the function that starts it:
 *
 *     $license = (require __DIR__ . '/keybridge/load.php')([
 *         'file' => __FILE__,
 *         'server' => 'https://licenses.example.com',
 *         'product' => 'acme-forms-pro',
 *     ]);
 *
 * The namespace holds the client's version, so that copies of different versions never share a class.
 * Whoever changes the client must therefore change the namespace in every file.
 */

declare(strict_types=1);

namespace Keybridge\V1_1_0;

defined('ABSPATH') || exit;

// There is no autoloader, because an update replaces this folder in the middle of a request.
if (!class_exists(Client::class, false)) {
    require __DIR__ . '/src/Address.php';
    require __DIR__ . '/src/Api.php';
    require __DIR__ . '/src/Client.php';
    require __DIR__ . '/src/Command.php';
    require __DIR__ . '/src/Configuration.php';
    require __DIR__ . '/src/Details.php';
    require __DIR__ . '/src/Download.php';
    require __DIR__ . '/src/Facts.php';
    require __DIR__ . '/src/Failure.php';
    require __DIR__ . '/src/Fields.php';
    require __DIR__ . '/src/Home.php';
    require __DIR__ . '/src/Inspection.php';
    require __DIR__ . '/src/Installer.php';
    require __DIR__ . '/src/KeyConstant.php';
    require __DIR__ . '/src/License.php';
    require __DIR__ . '/src/Notices.php';
    require __DIR__ . '/src/Offer.php';
    require __DIR__ . '/src/Product.php';
    require __DIR__ . '/src/Release.php';
    require __DIR__ . '/src/Schedule.php';
    require __DIR__ . '/src/SettingsPage.php';
    require __DIR__ . '/src/SettingsView.php';
    require __DIR__ . '/src/Site.php';
    require __DIR__ . '/src/State.php';
    require __DIR__ . '/src/Status.php';
    require __DIR__ . '/src/Terminal.php';
    require __DIR__ . '/src/Updates.php';
    require __DIR__ . '/src/Verdict.php';
    require __DIR__ . '/src/Wait.php';
}

return static fn (array $options): Client => new Client($options);
