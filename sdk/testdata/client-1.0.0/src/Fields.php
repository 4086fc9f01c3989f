<?php

declare(strict_types=1);

namespace Keybridge\V1_0_0;

/** Reads decoded JSON or a stored option, where any field may be absent or of the wrong type. */
final class Fields
{
    /** @var array<mixed> */
    public array $all;

    /** @param mixed $data */
    public function __construct($data)
    {
        $this->all = is_array($data) ? $data : [];
    }

    public static function is_url(string $text): bool
    {
        return preg_match('~^https?://[^\s/]\S*\z~i', $text) === 1;
    }

    public function text(string $name): string
    {
        return is_string($this->all[$name] ?? null) ? $this->all[$name] : '';
    }

    public function url(string $name): string
    {
        return self::is_url($this->text($name)) ? $this->text($name) : '';
    }

    public function flag(string $name): ?bool
    {
        return is_bool($this->all[$name] ?? null) ? $this->all[$name] : null;
    }

    public function number(string $name): ?int
    {
        return is_int($this->all[$name] ?? null) ? $this->all[$name] : null;
    }

    public function time(string $name): ?int
    {
        return strtotime($this->text($name)) ?: null;
    }

    public function inner(string $name): self
    {
        return new self($this->all[$name] ?? null);
    }

    /** @return string[] The strings in a list or an object, under their keys. */
    public function texts(string $name): array
    {
        return array_filter($this->inner($name)->all, 'is_string');
    }
}
