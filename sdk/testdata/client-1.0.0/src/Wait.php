<?php

declare(strict_types=1);

namespace Keybridge\V1_0_0;

/** When to ask the server next. Each wait varies by a sixth, so that sites do not all ask at once. */
final class Wait
{
    public static function a_day(): int
    {
        return self::about(DAY_IN_SECONDS);
    }

    /** Three hours after the first failure, then twice as long each time, up to a day. */
    public static function after_failures(int $count): int
    {
        return self::about(3 * HOUR_IN_SECONDS * 2 ** (min($count, 4) - 1));
    }

    private static function about(int $seconds): int
    {
        return time() + $seconds + random_int(-intdiv($seconds, 6), intdiv($seconds, 6));
    }
}
