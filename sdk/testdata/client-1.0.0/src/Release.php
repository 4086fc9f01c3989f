<?php

declare(strict_types=1);

namespace Keybridge\V1_0_0;

/** The newest version of the product, as the server describes it to this site. */
final class Release
{
    public Fields $answer;
    public string $version;
    /** Empty if the license allows no download. */
    public string $package;
    public string $requires;
    public string $requires_php;
    public string $tested;

    public function __construct(Fields $answer)
    {
        $this->answer = $answer;
        $this->version = self::version_in($answer, 'new_version');
        $this->package = $answer->url('package');
        $this->requires = self::version_in($answer, 'requires');
        $this->requires_php = self::version_in($answer, 'requires_php');
        $this->tested = self::version_in($answer, 'tested');
    }

    public static function is_in(Fields $answer): bool
    {
        return self::version_in($answer, 'new_version') !== '' && is_string($answer->all['package'] ?? null);
    }

    public function is_newer_than(string $version): bool
    {
        return version_compare($this->version, $version, '>');
    }

    /** Why there is no package. */
    public function refusal(): string
    {
        return $this->answer->text('upgrade_notice') ?: __('This update needs an active license.', 'keybridge');
    }

    /** @return string[] The URLs of the icons or the banners, by size. */
    public function images(string $kind): array
    {
        return array_map('esc_url_raw', $this->answer->texts($kind));
    }

    /** WordPress prints versions without escaping them. */
    private static function version_in(Fields $answer, string $name): string
    {
        return preg_match('/^[\w.+~ -]+\z/', $answer->text($name)) === 1 ? $answer->text($name) : '';
    }
}
