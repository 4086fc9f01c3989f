<?php

declare(strict_types=1);

namespace Keybridge\V1_0_0;

/** What a vendor's code calls. No method here makes a request. */
final class Client
{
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
