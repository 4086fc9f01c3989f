<?php

declare(strict_types=1);

namespace Keybridge\Sniffs\Types;

use PHP_CodeSniffer\Files\File;
use PHP_CodeSniffer\Sniffs\Sniff;

/** Wants a type on every parameter, return value and property. Where PHP 7.4 cannot write it, a doc comment must. */
final class DeclaredSniff implements Sniff
{
    /** @return array<int|string> */
    public function register(): array
    {
        return [T_FUNCTION, T_CLOSURE, T_FN, T_VARIABLE];
    }

    /** @param mixed $at */
    public function process(File $file, $at): void
    {
        $token = $file->getTokens()[$at];
        if ($token['code'] !== T_VARIABLE) {
            $this->check_function($file, $at);
        } elseif (end($token['conditions']) === T_CLASS && empty($token['nested_parenthesis'])) {
            $this->check($file, $at, $token['content'], $file->getMemberProperties($at)['type'], false);
        }
    }

    private function check_function(File $file, int $at): void
    {
        $end = $file->findPrevious([T_WHITESPACE, T_PUBLIC, T_PROTECTED, T_PRIVATE, T_STATIC], $at - 1, null, true);
        $start = $file->getTokens()[$end]['comment_opener'] ?? $end;
        $comment = $file->getTokensAsString($start, $end - $start);
        $says = static fn (string $tag, string $name): bool => preg_match("/$tag (mixed|\S+\|\S+) ?$name/", $comment) === 1;

        foreach ($file->getMethodParameters($at) as ['name' => $name, 'type_hint' => $type]) {
            $this->check($file, $at, $name, $type, $says('@param', preg_quote($name) . '\b'));
        }
        if ($file->getTokens()[$at]['code'] !== T_FUNCTION || $file->getDeclarationName($at) !== '__construct') {
            $this->check($file, $at, 'The return value', $file->getMethodProperties($at)['return_type'], $says('@return', ''));
        }
    }

    private function check(File $file, int $at, string $what, string $type, bool $documented): void
    {
        if ($type === '' && !$documented) {
            $file->addError("$what has no type", $at, 'Missing');
        }
        // PHP 7.4 takes these for the names of classes, so its parser does not object.
        if (in_array(ltrim($type, '?'), ['mixed', 'never', 'null', 'false', 'true'], true)) {
            $file->addError("$what has a type that needs PHP 8", $at, 'TooNew');
        }
    }
}
