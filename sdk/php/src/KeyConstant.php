<?php

declare(strict_types=1);

namespace Keybridge\V1_1_0;

/** The constant in wp-config.php that may hold the key, such as ACME_FORMS_PRO_LICENSE_KEY. */
final class KeyConstant
{
    private string $name;

    public function __construct(string $slug)
    {
        $this->name = strtoupper(preg_replace('/\W/', '_', $slug)) . '_LICENSE_KEY';
    }

    public function explanation(): string
    {
        /* translators: %s: the name of a PHP constant */
        return sprintf(__('The key is set by the constant %s in wp-config.php. Change or remove it there.', 'keybridge'), $this->name);
    }

    /** Empty if this request has none. */
    public function key(): string
    {
        $key = defined($this->name) ? constant($this->name) : '';
        return is_string($key) ? trim($key) : '';
    }

    /** Brings a stored state up to date with the constant. The next check, which is then due, tells the server. */
    public function apply_to(State $state): State
    {
        $key = $this->key();
        $is_unchanged = $key === ($state->from_constant ? $state->key : '');
        if ($is_unchanged || ($key === '' && $this->may_lack_environment())) {
            return $state;
        }
        $former = $state->former_key ?: $state->key;
        if ($key === '') {
            $state = $state->without_key();
        } else {
            // A copy inherits its original's address here, and so takes no seat.
            $state->claim = $state->licensed_address();
            $state->seat = self::are_one($key, $state->key) ? $state->seat : '';
            $state->key = $key;
            $state->from_constant = true;
        }
        $state->former_key = $former;
        $state->check_at = 0;
        return $state;
    }

    /** Whether the server may read both as the same key. Freeing the seat of one would then free the other's. */
    public static function are_one(string $key, string $other): bool
    {
        [$key, $other] = preg_replace('/[^A-Z0-9]/', '', [strtoupper($key), strtoupper($other)]);
        return strtr($key, 'OIL', '011') === strtr($other, 'OIL', '011');
    }

    /** The constant often comes from a variable that only the web server has. getenv() gives false for one that is not set. */
    private function may_lack_environment(): bool
    {
        return Site::is_background() || (defined($this->name) && !is_string(constant($this->name)));
    }
}
