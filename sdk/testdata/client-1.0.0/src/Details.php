<?php

declare(strict_types=1);

namespace Keybridge\V1_0_0;

/** Fills the "View version details" dialog. */
final class Details
{
    private Product $product;
    private Updates $updates;

    public function __construct(Product $product, Updates $updates)
    {
        $this->product = $product;
        $this->updates = $updates;
    }

    /** WordPress has no such dialog for themes, only a frame around a URL, so a theme borrows the plugins' one. */
    public static function url(Product $product): string
    {
        return network_admin_url('plugin-install.php?tab=plugin-information&plugin=' . self::slug($product));
    }

    public function hook(): void
    {
        add_filter('plugins_api', [$this, 'describe'], 20, 3);
    }

    /**
     * Answers even when no release is known, or WordPress would show wordpress.org's plugin of the same slug.
     *
     * @param mixed $result
     * @param mixed $request
     * @return mixed
     */
    public function describe($result, string $action, $request)
    {
        if ($action !== 'plugin_information' || ($request->slug ?? '') !== self::slug($this->product)) {
            return $result;
        }
        $release = $this->updates->release() ?? new Release(new Fields(['new_version' => $this->product->version()]));
        $sections = [];
        foreach (array_filter($release->answer->texts('sections')) as $name => $html) {
            $sections[sanitize_key((string) $name)] = wp_kses_post($html);
        }
        return (object) [
            'name' => esc_html($this->product->name()),
            'slug' => self::slug($this->product),
            'version' => $release->version,
            'author' => esc_html($release->answer->text('author')),
            'homepage' => esc_url_raw($release->answer->url('homepage')),
            'last_updated' => esc_html($release->answer->text('last_updated')),
            'requires' => $release->requires,
            'requires_php' => $release->requires_php,
            'tested' => $release->tested,
            'sections' => $sections ?: ['changelog' => esc_html__('There are no release notes.', 'keybridge')],
            'banners' => $release->images('banners') + ['low' => '', 'high' => ''],
            'download_link' => $this->product->is_theme() ? '' : $release->package,
            'external' => true,
        ];
    }

    private static function slug(Product $product): string
    {
        return $product->is_theme() ? $product->handle('theme') : $product->slug;
    }
}
