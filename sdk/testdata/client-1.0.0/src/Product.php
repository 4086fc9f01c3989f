<?php

declare(strict_types=1);

namespace Keybridge\V1_0_0;

use InvalidArgumentException;

/** The plugin or theme that carries this copy of the client, with its vendor's options. */
final class Product
{
    private const DEFAULTS = [
        'file' => '',
        'server' => '',
        'product' => '',
        'vendor_key' => '',
        'beta' => false,
        'remind_days' => 7,
    ];

    public string $slug;
    public string $server;
    public string $vendor_key;
    public bool $beta;
    public int $remind_days;
    /** "plugin" or "theme", as in the names of WordPress's hooks. */
    public string $type;
    /** What WordPress knows it by: folder/file.php for a plugin, the folder for a theme. */
    public string $id;
    private string $file;

    /** @param array<string, mixed> $options */
    public function __construct(array $options)
    {
        foreach ($options as $name => $value) {
            self::demand(isset(self::DEFAULTS[$name]), "there is no option '$name'");
            $type = gettype(self::DEFAULTS[$name]);
            self::demand(gettype($value) === $type, "'$name' must be of type $type");
        }
        $options += self::DEFAULTS;
        self::demand(is_file($options['file']), "'file' must be the plugin's main file or the theme's style.css");
        self::demand(Fields::is_url($options['server']), "'server' must be an http or https URL");
        self::demand(preg_match('/^[\w.-]+\z/', $options['product']) === 1, "'product' must be a product's slug");

        $this->file = $options['file'];
        $this->server = rtrim($options['server'], '/');
        $this->slug = $options['product'];
        $this->vendor_key = $options['vendor_key'];
        $this->beta = $options['beta'];
        $this->remind_days = $options['remind_days'];
        $this->type = basename($this->file) === 'style.css' ? 'theme' : 'plugin';
        $this->id = $this->is_theme() ? basename(dirname($this->file)) : plugin_basename($this->file);
    }

    public function is_theme(): bool
    {
        return $this->type === 'theme';
    }

    public function folder(): string
    {
        return $this->is_theme() ? $this->id : dirname($this->id);
    }

    public function name(): string
    {
        return $this->header(ucfirst($this->type) . ' Name') ?: $this->slug;
    }

    /** Read anew each time, because an update changes it in the middle of a request. */
    public function version(): string
    {
        return $this->header('Version') ?: '0';
    }

    /** Names an option, a hook or a page so that it belongs to this product alone. */
    public function handle(string $purpose): string
    {
        return "keybridge_{$purpose}_{$this->slug}";
    }

    private function header(string $name): string
    {
        return is_readable($this->file) ? get_file_data($this->file, [$name => $name])[$name] : '';
    }

    private static function demand(bool $holds, string $rule): void
    {
        if (!$holds) {
            throw new InvalidArgumentException("Keybridge client: $rule.");
        }
    }
}
