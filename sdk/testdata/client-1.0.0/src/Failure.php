<?php

declare(strict_types=1);

namespace Keybridge\V1_0_0;

use RuntimeException;

/** Something did not work. The message is for the site's admin, and the code is the HTTP status, if there was one. */
final class Failure extends RuntimeException
{
    /** Whether any other request to the server would fail too. */
    public function is_outage(): bool
    {
        return $this->getCode() === 0 || $this->getCode() === 429 || $this->getCode() >= 500;
    }
}
