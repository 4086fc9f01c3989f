<?php

declare(strict_types=1);

namespace Keybridge\V1_0_0;

use stdClass;

/** Puts the product into WordPress's list of updates, in place of anything that wordpress.org has under its name. */
final class Offer
{
    private Product $product;
    private Updates $updates;

    public function __construct(Product $product, Updates $updates)
    {
        $this->product = $product;
        $this->updates = $updates;
    }

    /** The entry is added whenever the list is read and is never stored, so it cannot go stale. */
    public function hook(): void
    {
        add_filter("site_transient_update_{$this->product->type}s", [$this, 'add_entry']);
        add_filter("pre_set_site_transient_update_{$this->product->type}s", [$this, 'remove_entry']);
        add_action("in_{$this->product->type}_update_message-{$this->product->id}", [$this, 'print_refusal']);
    }

    /** @param mixed $list False until WordPress has checked once. */
    public function add_entry($list): object
    {
        $list = $this->remove_entry(is_object($list) ? $list : new stdClass());
        $installed = $this->product->version();
        $release = $this->updates->release() ?? new Release(new Fields(['new_version' => $installed]));
        // Without an entry in no_update there is no switch for automatic updates.
        $group = $release->is_newer_than($installed) ? 'response' : 'no_update';
        $list->$group = [$this->product->id => $this->entry($release)] + (new Fields($list->$group ?? null))->all;
        return $list;
    }

    /**
     * @param mixed $list
     * @return mixed
     */
    public function remove_entry($list)
    {
        if (!is_object($list)) {
            return $list;
        }
        $list = clone $list;
        foreach (['response', 'no_update'] as $group) {
            if (is_array($list->$group ?? null)) {
                unset($list->{$group}[$this->product->id]);
            }
        }
        return $list;
    }

    /** Follows WordPress's "Automatic update is unavailable". */
    public function print_refusal(): void
    {
        $release = $this->updates->release();
        if ($release !== null && $release->package === '') {
            echo ' ', esc_html($release->refusal());
        }
    }

    /** @return object|array<string, mixed> WordPress wants an object for a plugin and an array for a theme. */
    private function entry(Release $release)
    {
        $entry = [
            'id' => "{$this->product->server}/{$this->product->slug}",
            'slug' => $this->product->slug,
            $this->product->type => $this->product->id,
            'new_version' => $release->version,
            'url' => esc_url_raw($release->answer->url('url')),
            'package' => $release->package,
            'requires' => $release->requires,
            'requires_php' => $release->requires_php,
            'tested' => $release->tested,
            'icons' => $release->images('icons'),
            'banners' => $release->images('banners'),
        ];
        $notice = $release->package === '' ? $release->refusal() : $release->answer->text('upgrade_notice');
        if ($notice !== '') {
            $entry['upgrade_notice'] = esc_html($notice);
        }
        return $this->product->is_theme() ? ['url' => Details::url($this->product)] + $entry : (object) $entry;
    }
}
