<?php

// Parses each file, and looks for calls of functions that neither this PHP nor WordPress has. php74.mjs runs it.

declare(strict_types=1);

['functions' => $wordpress, 'sources' => $sources] = json_decode(file_get_contents('/input.json'), true);
$faults = [];

foreach ($sources as $file => $source) {
    try {
        $all = token_get_all($source, TOKEN_PARSE);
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
        if ($is_call && !function_exists($token[1]) && !in_array($token[1], $wordpress, true)) {
            $faults[] = "$file:$token[2]: there is no function $token[1]";
        }
    }
}

echo $faults ? implode("\n", $faults) : sprintf('PHP %s accepts %d files', PHP_VERSION, count($sources)), "\n";
