<?php

declare(strict_types=1);

namespace Keybridge\V1_0_0;

/** The server's answer to "may this site use this key?". */
final class Verdict
{
    public const VALID = 'valid';
    public const INVALID = 'invalid';
    public const EXPIRED = 'expired';
    public const REVOKED = 'revoked';
    public const NO_SEAT = 'domain_not_activated';

    public Fields $answer;
    /** One of the constants, or empty before the first answer. */
    public string $status;
    /** The license's own state: trial, active, expired, suspended or cancelled. */
    public string $state;
    public string $plan;
    /** @var string[] */
    public array $features;
    /** @var string[] The hosts that hold a seat. */
    public array $sites = [];
    public ?int $seat_limit;
    public int $seats_used;
    public ?int $expires_at;
    public ?int $grace_ends_at;
    public string $renew_url;
    public string $released_by;

    public function __construct(Fields $answer)
    {
        $this->answer = $answer;
        $this->status = $answer->text('status');
        $this->state = $answer->text('state');
        $this->plan = $answer->text('plan');
        $this->features = array_values($answer->texts('features'));
        foreach ($answer->inner('activations')->all as $activation) {
            $this->sites[] = (new Fields($activation))->text('domain');
        }
        $this->seat_limit = $answer->number('seatLimit');
        $this->seats_used = $answer->number('seatsUsed') ?? 0;
        $this->expires_at = $answer->time('expiresAt');
        $this->grace_ends_at = $answer->time('graceExpiresAt');
        $this->renew_url = $answer->url('renewUrl');
        $this->released_by = $answer->text('releasedBy');
    }

    /** Strict, so that the JSON of a firewall or of the domain's next owner never locks a site. */
    public static function is_in(Fields $answer): bool
    {
        $status = $answer->text('status');
        return in_array($status, [self::VALID, self::INVALID, self::EXPIRED, self::REVOKED, self::NO_SEAT], true)
            && $answer->flag('valid') === ($status === self::VALID)
            && is_array($answer->all['activations'] ?? null);
    }

    public function unlocks(): bool
    {
        return $this->status === self::VALID;
    }

    public function seats_are_full(): bool
    {
        return $this->seat_limit !== null && $this->seats_used >= $this->seat_limit;
    }

    /** What this verdict becomes when the site is given a seat. */
    public function with_seat(): self
    {
        return new self(new Fields(['valid' => true, 'status' => self::VALID, 'releasedBy' => ''] + $this->answer->all));
    }
}
