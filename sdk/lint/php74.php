<?php

// Parses each file, and looks for calls of functions that neither this PHP nor WordPress has, nor the shop plugin takes from WooCommerce.
// Usage, with PHP 7.4: php php74.php WORDPRESS FILE...

declare(strict_types=1);

$files = array_slice($argv, 2);
$faults = strpos(PHP_VERSION, '7.4.') === 0 ? [] : ['This check needs PHP 7.4, not ' . PHP_VERSION];

$wordpress = [];
foreach ([...glob("$argv[1]/wp-includes/*.php"), ...glob("$argv[1]/wp-admin/includes/*.php")] as $file) {
    // compat.php imitates PHP 8's functions, but only in newer versions of WordPress.
    if (basename($file) !== 'compat.php') {
        preg_match_all('/^\t?function (\w+)\(/m', file_get_contents($file), $matches);
        array_push($wordpress, ...$matches[1]);
    }
}

// Where PHP lacks libsodium, WordPress defines its functions.
preg_match_all('/function (sodium_\w+)\(/', file_get_contents("$argv[1]/wp-includes/sodium_compat/lib/php72compat.php"), $matches);
array_push($wordpress, ...$matches[1]);

// WooCommerce cannot be installed here, so its functions are known by their names.
$woocommerce = '/^(WC|wcs?_\w+|is_account_page|is_checkout)$/';

foreach ($files as $file) {
    try {
        $all = token_get_all(file_get_contents($file), TOKEN_PARSE);
    } catch (CompileError $error) {
        $faults[] = "$file:{$error->getLine()}: {$error->getMessage()}";
        continue;
    }
    $tokens = [];
    foreach ($all as $token) {
        if ($token[0] !== T_WHITESPACE) {
            $tokens[] = $token;
        }
    }
    foreach ($tokens as $i => $token) {
        $is_call = $token[0] === T_STRING && $tokens[$i + 1] === '('
            && !in_array($tokens[$i - 1][0], [T_OBJECT_OPERATOR, T_DOUBLE_COLON, T_NEW, T_FUNCTION], true);
        $is_woocommerces = $is_call && strpos($file, '/woocommerce/') !== false && preg_match($woocommerce, $token[1]);
        if ($is_call && !$is_woocommerces && !function_exists($token[1]) && !in_array($token[1], $wordpress, true)) {
            $faults[] = "$file:$token[2]: there is no function $token[1]";
        }
    }
}

echo $faults ? implode("\n", $faults) : sprintf('PHP %s accepts %d files', PHP_VERSION, count($files)), "\n";
exit($faults ? 1 : 0);
