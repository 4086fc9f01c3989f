<?php

declare(strict_types=1);

namespace Keybridge\Shop;

use WP_Error;

/** Lets WordPress's tools that export and erase personal data reach Keybridge. Each fails aloud, so that no request passes for done. */
final class Privacy
{
    /** The tools work in the background, step by step, and an erasure reads every order. */
    private const TIMEOUT_SECONDS = 25.0;

    private Server $server;

    public function __construct(Server $server)
    {
        $this->server = $server;
    }

    public function hook(): void
    {
        foreach (['exporter' => 'export', 'eraser' => 'erase'] as $tool => $method) {
            add_filter("wp_privacy_personal_data_{$tool}s", fn (array $tools): array => $tools + [
                'keybridge-shop' => ["{$tool}_friendly_name" => __('Licenses', 'keybridge-shop'), 'callback' => [$this, $method]],
            ]);
        }
    }

    /** @return WP_Error|array<string, mixed> */
    public function export(string $email)
    {
        $answer = $this->server->call('export', ['email' => $email], self::TIMEOUT_SECONDS);
        if (is_wp_error($answer)) {
            return self::failure($answer);
        }
        $items = [];
        foreach ($answer['licenses'] as $license) {
            $items[] = self::item('licenses', __('Licenses', 'keybridge-shop'), $license['code'], [
                __('License', 'keybridge-shop') => Words::name($license),
                __('Key', 'keybridge-shop') => $license['key'],
                __('Owner', 'keybridge-shop') => implode(', ', array_filter($license['owner'])),
            ] + Words::facts($license));
            foreach ($license['activations'] as $site) {
                $items[] = self::item('sites', __('Licensed sites', 'keybridge-shop'), $site['id'], [
                    __('Site', 'keybridge-shop') => $site['domain'],
                    __('Key', 'keybridge-shop') => $license['key'],
                    __('Activated', 'keybridge-shop') => $site['activated_at'],
                    __('Last seen', 'keybridge-shop') => $site['last_seen_at'],
                    __('Released', 'keybridge-shop') => $site['deactivated_at'],
                    __('IP address', 'keybridge-shop') => $site['ip'],
                    __('User agent', 'keybridge-shop') => $site['user_agent'],
                    __('Server fingerprint', 'keybridge-shop') => $site['server_fingerprint'],
                ]);
            }
        }
        foreach ($answer['payments'] as $number => $payment) {
            $items[] = self::item('payments', __('License payments', 'keybridge-shop'), (string) $number, [
                __('License', 'keybridge-shop') => Words::name($payment),
                __('Order', 'keybridge-shop') => $payment['order'],
                __('Paid', 'keybridge-shop') => $payment['paid_at'],
            ]);
        }
        return ['data' => $items, 'done' => true];
    }

    /** @return WP_Error|array<string, mixed> */
    public function erase(string $email)
    {
        $answer = $this->server->call('erase', ['email' => $email], self::TIMEOUT_SECONDS);
        if (is_wp_error($answer)) {
            return self::failure($answer);
        }
        $message = esc_html__('Keybridge has erased this person. Their licenses keep working, and so keep the names of their sites.', 'keybridge-shop');
        return ['items_removed' => $answer['erased'], 'items_retained' => false, 'messages' => $answer['erased'] ? [$message] : [], 'done' => true];
    }

    /**
     * @param array<string, ?string> $values
     * @return array<string, mixed>
     */
    private static function item(string $group, string $label, string $id, array $values): array
    {
        $data = [];
        foreach (array_filter($values) as $name => $value) {
            $data[] = ['name' => $name, 'value' => esc_html($value)];
        }
        return ['group_id' => "keybridge-$group", 'group_label' => $label, 'item_id' => "keybridge-$group-$id", 'data' => $data];
    }

    private static function failure(WP_Error $error): WP_Error
    {
        /* translators: %s: the reason */
        return new WP_Error('keybridge', esc_html(sprintf(__('Keybridge could not be asked: %s', 'keybridge-shop'), $error->get_error_message())));
    }
}
