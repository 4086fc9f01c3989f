<?php

declare(strict_types=1);

namespace Keybridge\V1_0_0;

/** Tells admins when the license needs them, on the screens where they look after the site. */
final class Notices
{
    private const SCREENS = ['dashboard', 'plugins', 'themes', 'update-core'];

    private Product $product;
    private License $license;

    public function __construct(Product $product, License $license)
    {
        $this->product = $product;
        $this->license = $license;
    }

    public function hook(): void
    {
        add_action('all_admin_notices', [$this, 'show']);
    }

    public function show(): void
    {
        $screen = str_replace('-network', '', get_current_screen()->id ?? '');
        if (!in_array($screen, self::SCREENS, true) || !current_user_can(Site::capability())) {
            return;
        }
        $status = Status::of($this->license->state(), $this->product->remind_days);
        if ($status->level === 'success') {
            return;
        }
        printf(
            '<div class="notice notice-%s"><p><strong>%s:</strong> %s</p><p><a href="%s">%s</a></p></div>',
            esc_attr($status->level),
            esc_html($this->product->name()),
            $status->html(),
            esc_url(SettingsPage::url($this->product)),
            esc_html__('Manage the license', 'keybridge')
        );
    }
}
