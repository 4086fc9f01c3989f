<?php

declare(strict_types=1);

namespace Keybridge\V1_0_0;

/** Remembers the newest release, and decides when to ask for it again. */
final class Updates
{
    private string $option;
    private Api $api;
    private License $license;

    public function __construct(Product $product, Api $api, License $license)
    {
        $this->option = $product->handle('release');
        $this->api = $api;
        $this->license = $license;
    }

    public function release(): ?Release
    {
        $answer = $this->stored()->inner('release');
        return Release::is_in($answer) ? new Release($answer) : null;
    }

    /** Asks if the last answer is older than so many seconds, unless the server is being left in peace. */
    public function refresh_after(int $seconds): void
    {
        $stored = $this->stored();
        $due_at = $stored->number('retry_at') ?? ($stored->number('answered_at') ?? 0) + $seconds;
        // Only an outage counts. After a refused vendor key, an update may be what brings the new one.
        if (time() >= $due_at && !$this->license->state()->outage) {
            $this->refresh();
        }
    }

    /** Asks now, and keeps the last answer if there is none. */
    public function refresh(): void
    {
        $stored = $this->stored();
        $failures = ($stored->number('failures') ?? 0) + 1;
        // Counted as failed until it is answered, in case this request is killed while it waits.
        update_site_option($this->option, ['failures' => $failures, 'retry_at' => Wait::after_failures($failures)] + $stored->all);

        $state = $this->license->state();
        try {
            $release = $this->api->latest_release($state->key, $state->address());
        } catch (Failure $failure) {
            return;
        }
        update_site_option($this->option, ['answered_at' => time(), 'release' => $release ? $release->answer->all : null]);
    }

    private function stored(): Fields
    {
        return new Fields(get_site_option($this->option));
    }
}
