<?php

declare(strict_types=1);

namespace Keybridge\V1_1_0;

use WP_CLI;

/** What a vendor's code calls. No method here makes a request. */
final class Client
{
    public const VERSION = '1.1.0';

    private Product $product;
    private License $license;

    /** @param array<string, mixed> $options */
    public function __construct(array $options)
    {
        $this->product = new Product($options);
        $api = new Api($this->product);
        $this->license = new License($this->product, $api);
        $updates = new Updates($this->product, $api, $this->license);

        (new Schedule($this->product, $this->license, $updates))->hook();
        (new Offer($this->product, $updates))->hook();
        (new Details($this->product, $updates))->hook();
        (new Installer($this->product, $updates))->hook();
        (new SettingsPage($this->product, $this->license, $updates))->hook();
        (new Notices($this->product, $this->license))->hook();
        if (Site::is_cli() && class_exists(WP_CLI::class)) {
            WP_CLI::add_command("keybridge {$this->product->slug}", new Command($this->product, $this->license, $updates));
        }
    }

    public function is_licensed(): bool
    {
        return $this->license->state()->is_licensed();
    }

    /** @return string[] The plan's features, or none while the site is not licensed. */
    public function features(): array
    {
        $state = $this->license->state();
        return $state->is_licensed() ? $state->verdict->features : [];
    }

    public function has_feature(string $feature): bool
    {
        return in_array($feature, $this->features(), true);
    }

    public function settings_url(): string
    {
        return SettingsPage::url($this->product);
    }
}
