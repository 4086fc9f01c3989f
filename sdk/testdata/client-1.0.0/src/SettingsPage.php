<?php

declare(strict_types=1);

namespace Keybridge\V1_0_0;

/** Adds the license page to the Settings menu, and carries out its forms. */
final class SettingsPage
{
    private Product $product;
    private License $license;
    private Updates $updates;
    private string $page;

    public function __construct(Product $product, License $license, Updates $updates)
    {
        $this->product = $product;
        $this->license = $license;
        $this->updates = $updates;
        $this->page = $product->handle('license');
    }

    public static function url(Product $product): string
    {
        $query = '?page=' . $product->handle('license');
        return is_network_admin() ? network_admin_url("settings.php$query") : admin_url("options-general.php$query");
    }

    public function hook(): void
    {
        add_action('admin_menu', [$this, 'add_to_menu']);
        add_action('network_admin_menu', [$this, 'add_to_menu']);
        add_filter("plugin_action_links_{$this->product->id}", [$this, 'add_link']);
        add_filter("network_admin_plugin_action_links_{$this->product->id}", [$this, 'add_link']);
    }

    public function add_to_menu(): void
    {
        $parent = is_network_admin() ? 'settings.php' : 'options-general.php';
        $title = esc_html(SettingsView::title($this->product));
        $screen = add_submenu_page($parent, $title, $title, Site::capability(), $this->page, [$this, 'show']);
        if ($screen !== false) {
            add_action("load-$screen", [$this, 'submit']);
        }
    }

    /**
     * @param mixed $links
     * @return mixed
     */
    public function add_link($links)
    {
        if (is_array($links) && current_user_can(Site::capability())) {
            $links[] = sprintf('<a href="%s">%s</a>', esc_url(self::url($this->product)), esc_html__('License', 'keybridge'));
        }
        return $links;
    }

    public function show(): void
    {
        $error = (string) get_transient($this->error_name());
        delete_transient($this->error_name());
        (new SettingsView($this->product, $this->license->state()))->show($error);
    }

    public function submit(): void
    {
        $form = new Fields(wp_unslash($_POST));
        if ($form->text('task') === '') {
            return;
        }
        if (!current_user_can(Site::capability())) {
            wp_die(esc_html__('You are not allowed to manage this license.', 'keybridge'), 403);
        }
        check_admin_referer($this->page);
        try {
            $this->carry_out($form->text('task'), trim($form->text('license_key')));
            if (!$this->license->state()->outage) {
                $this->updates->refresh();
            }
        } catch (Failure $failure) {
            set_transient($this->error_name(), $failure->getMessage(), 5 * MINUTE_IN_SECONDS);
        }
        wp_safe_redirect(self::url($this->product), 303);
        exit;
    }

    private function carry_out(string $task, string $key): void
    {
        switch ($task) {
            case 'enter':
                if (preg_match('/^[^\x00-\x1f]{1,300}\z/u', $key) !== 1) {
                    throw new Failure(__('Enter the key as it stands in your purchase e-mail.', 'keybridge'));
                }
                $this->license->activate($key);
                break;
            case 'activate':
                $this->license->activate($this->license->state()->key);
                break;
            case 'check':
                $this->license->check();
                break;
            case 'remove':
                $this->license->remove();
                break;
        }
    }

    private function error_name(): string
    {
        return $this->product->handle('error_' . get_current_user_id());
    }
}
