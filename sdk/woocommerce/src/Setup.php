<?php

declare(strict_types=1);

namespace Keybridge\Shop;

use WP_REST_Request;

/** The route wc/v3/keybridge, by which Keybridge connects the plugin and checks it. WooCommerce's REST keys open it. */
final class Setup
{
    private string $file;
    private ?Connection $connection;

    public function __construct(string $file, ?Connection $connection)
    {
        $this->file = $file;
        $this->connection = $connection;
    }

    public function hook(): void
    {
        add_action('rest_api_init', [$this, 'add_route']);
        if ($this->connection === null) {
            add_action('load-plugins.php', fn (): bool => add_action('admin_notices', [$this, 'ask_for_connection']));
        }
    }

    public function add_route(): void
    {
        $may = static fn (): bool => current_user_can('manage_woocommerce');
        $address = ['required' => true, 'type' => 'string', 'pattern' => '^https?://[^\s/]\S*$'];
        register_rest_route('wc/v3', '/keybridge', [
            ['methods' => 'GET', 'permission_callback' => $may, 'callback' => fn (WP_REST_Request $request): array => $this->status(isset($request['check']))],
            [
                'methods' => 'PUT',
                'permission_callback' => $may,
                'callback' => [$this, 'connect'],
                'args' => ['url' => $address, 'public_url' => $address, 'token' => ['required' => true, 'type' => 'string', 'pattern' => '^\w{32,200}$']],
            ],
        ]);
    }

    /** @return array<string, string> */
    public function connect(WP_REST_Request $request): array
    {
        $this->connection = new Connection($request['url'], $request['public_url'], $request['token']);
        $this->connection->store();
        return $this->status(true);
    }

    /** @return array<string, string> */
    private function status(bool $check): array
    {
        $status = get_file_data($this->file, ['version' => 'Version']);
        if ($this->connection === null) {
            return $status;
        }
        $answer = $check ? (new Server($this->connection, new Patience()))->call('ping', [], 3.0) : null;
        return $status + [
            'public_url' => $this->connection->public_url,
            'fingerprint' => hash('sha256', $this->connection->token),
            'problem' => is_wp_error($answer) ? rtrim($answer->get_error_message(), '.') : '',
        ];
    }

    public function ask_for_connection(): void
    {
        /* translators: %s: a command */
        $text = esc_html__('Keybridge for WooCommerce is not connected yet. Run %s on your license server.', 'keybridge-shop');
        printf('<div class="notice notice-info"><p>%s</p></div>', sprintf($text, '<code>keybridge connect woocommerce</code>'));
    }
}
