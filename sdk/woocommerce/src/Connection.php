<?php

declare(strict_types=1);

namespace Keybridge\Shop;

/** What `keybridge connect woocommerce` has handed over. It is the only option of the plugin. */
final class Connection
{
    private const OPTION = 'keybridge_shop';

    /** Where the shop reaches Keybridge. */
    public string $url;
    /** Where customers do. */
    public string $public_url;
    public string $token;

    public function __construct(string $url, string $public_url, string $token)
    {
        $this->url = $url;
        $this->public_url = $public_url;
        $this->token = $token;
    }

    public static function stored(): ?self
    {
        $stored = get_option(self::OPTION);
        return isset($stored['url'], $stored['public_url'], $stored['token']) ? new self($stored['url'], $stored['public_url'], $stored['token']) : null;
    }

    public function store(): void
    {
        update_option(self::OPTION, get_object_vars($this));
    }
}
