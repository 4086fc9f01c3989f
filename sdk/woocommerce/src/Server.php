<?php

declare(strict_types=1);

namespace Keybridge\Shop;

use WP_Error;
use WP_User;

/** Calls Keybridge's routes under /shop/v1. */
final class Server
{
    /** The field that each route's answer has, and that of a proxy or a parked domain lacks. */
    private const MARKS = ['ping' => 'ok', 'release-site' => 'released', 'quote' => 'effect', 'erase' => 'erased'];

    private Connection $connection;
    private Patience $patience;

    public function __construct(Connection $connection, Patience $patience)
    {
        $this->connection = $connection;
        $this->patience = $patience;
    }

    /** @return array{id: int, created: string} */
    public static function account(WP_User $user): array
    {
        return ['id' => $user->ID, 'created' => gmdate('c', max(0, (int) strtotime($user->user_registered . ' UTC')))];
    }

    /**
     * Asks on behalf of a page.
     *
     * @param array<string, mixed> $request
     * @return array<string, mixed>|null Null if there is no answer in time.
     */
    public function ask(string $route, array $request): ?array
    {
        $timeout = $this->patience->timeout();
        if ($timeout === 0.0) {
            return null;
        }
        $since = microtime(true);
        $answer = $this->call($route, $request, $timeout);
        $this->patience->spend($since, !is_wp_error($answer));
        if (is_wp_error($answer)) {
            wc_get_logger()->warning("$route: {$answer->get_error_message()}", ['source' => 'keybridge-shop']);
            return null;
        }
        return $answer;
    }

    /**
     * @param array<string, mixed> $request
     * @return WP_Error|array<string, mixed>
     */
    public function call(string $route, array $request, float $timeout)
    {
        $response = wp_remote_post("{$this->connection->url}/shop/v1/$route", [
            'timeout' => $timeout,
            'redirection' => 0, // A redirect would carry the token somewhere else.
            'headers' => [
                'Authorization' => "Bearer {$this->connection->token}",
                'Content-Type' => 'application/json',
                // Keybridge refuses a staging copy by this. Unlike home_url(), it is the same in every language.
                'X-Keybridge-Shop' => get_option('home'),
            ],
            'body' => wp_json_encode((object) $request),
        ]);
        if (is_wp_error($response)) {
            return $response;
        }
        $status = (int) wp_remote_retrieve_response_code($response);
        $answer = json_decode(wp_remote_retrieve_body($response), true);
        if ($status === 200 && isset($answer[self::MARKS[$route] ?? 'licenses'])) {
            return $answer;
        }
        $reason = $answer['error']['message'] ?? '';
        return new WP_Error('keybridge_refused', trim("{$this->connection->url} answered $status. " . (is_string($reason) ? $reason : '')));
    }
}
