<?php

declare(strict_types=1);

namespace Keybridge\V1_1_0;

/** Remembers the newest release and the last refused one, and decides when to ask again. */
final class Updates
{
    private string $option;
    private string $public_key;
    private Api $api;
    private License $license;

    public function __construct(Product $product, Api $api, License $license)
    {
        $this->option = $product->handle('release');
        $this->public_key = $product->public_key;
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

    /** Asks after a person has changed or checked the license, since that decides whether there is a package. */
    public function follow_license(): void
    {
        if (!$this->license->state()->outage) {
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
        update_site_option($this->option, [
            'answered_at' => time(),
            'release' => $release ? $release->answer->all : null,
            'refused' => $stored->text('refused'),
        ]);
    }

    public function note_refusal(Release $release): void
    {
        update_site_option($this->option, ['refused' => $this->fingerprint($release)] + $this->stored()->all);
    }

    public function was_refused(Release $release): bool
    {
        return $this->stored()->text('refused') === $this->fingerprint($release);
    }

    /** What a refusal rests on. The package's URL is left out, since it changes with each answer. */
    private function fingerprint(Release $release): string
    {
        $signatures = $release->signatures;
        sort($signatures, SORT_STRING);
        return hash('sha256', implode("\n", [$this->public_key, $release->version, ...$signatures]));
    }

    private function stored(): Fields
    {
        return new Fields(get_site_option($this->option));
    }
}
