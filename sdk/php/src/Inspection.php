<?php

declare(strict_types=1);

namespace Keybridge\V1_1_0;

use SodiumException;

/** Decides whether a zip may replace a product that has a public key. It believes nothing but the signed bytes. */
final class Inspection
{
    private Product $product;

    public function __construct(Product $product)
    {
        $this->product = $product;
    }

    /**
     * @param string[] $signatures In base64. One has to be the vendor's.
     * @return string Why the zip must not be installed, or nothing.
     * @throws Failure If the site could not look into it, as on a full disk.
     */
    public function objection(string $zip, array $signatures): string
    {
        global $wp_filesystem;

        if (!$this->is_signed($zip, $signatures)) {
            return __('This update does not match the signature of its vendor. It may have been altered, and was not installed.', 'keybridge');
        }
        if (!$wp_filesystem && !WP_Filesystem()) {
            throw new Failure(__('The update could not be unpacked.', 'keybridge'));
        }
        // The upgrader turns a plugin off before it shows the unpacked files, which is too late for a refusal.
        $scratch = 'upgrade/keybridge-' . wp_generate_password(16, false);
        $unzipped = unzip_file($zip, $wp_filesystem->wp_content_dir() . $scratch);
        $objection = is_wp_error($unzipped) ? '' : $this->objection_to_files(WP_CONTENT_DIR . "/$scratch");
        $wp_filesystem->delete($wp_filesystem->wp_content_dir() . $scratch, true);
        if (is_wp_error($unzipped)) {
            throw new Failure(__('The update could not be unpacked.', 'keybridge') . ' ' . $unzipped->get_error_message());
        }
        return $objection;
    }

    /**
     * Ed25519 over the zip's SHA-384, as in WordPress, which brings these functions where PHP lacks them.
     *
     * @param string[] $signatures
     */
    private function is_signed(string $zip, array $signatures): bool
    {
        $digest = (string) hash_file('sha384', $zip, true);
        foreach ($signatures as $signature) {
            try {
                if (sodium_crypto_sign_verify_detached((string) base64_decode($signature), $digest, $this->product->public_key)) {
                    return true;
                }
            } catch (SodiumException $malformed) {
                continue;
            }
        }
        return false;
    }

    /** A signature shows only that the vendor made the zip, not for which product, or when. */
    private function objection_to_files(string $unpacked): string
    {
        $top = self::names_in($unpacked);
        $header = count($top) === 1 && $this->is_own_folder($top[0]) ? $this->main_header("$unpacked/$top[0]") : null;
        if ($header === null) {
            return __('This update holds another product, and was not installed.', 'keybridge');
        }
        $release = new Release(new Fields($header));
        if (!$release->is_newer_than($this->product->version())) {
            return sprintf(
                /* translators: 1, 2: versions */
                __('This update holds version %1$s, which is not newer than the installed %2$s, and was not installed.', 'keybridge'),
                $header['new_version'],
                $this->product->version()
            );
        }
        return $release->runs_here() ? '' : __('This update needs a newer version of PHP or WordPress.', 'keybridge');
    }

    private function is_own_folder(string $name): bool
    {
        return strcasecmp($name, $this->product->slug) === 0 || $name === $this->product->folder();
    }

    /** @return array<string, string>|null The header by which WordPress would know the folder, under the names of an update check. */
    private function main_header(string $folder): ?array
    {
        $fields = [
            'name' => ucfirst($this->product->type) . ' Name',
            'new_version' => 'Version',
            'requires' => 'Requires at least',
            'requires_php' => 'Requires PHP',
        ];
        // A vendor may insist on renaming a plugin's main file.
        $candidates = $this->product->is_theme() ? ['style.css'] : [basename($this->product->id), ...preg_grep('/\.php\z/', self::names_in($folder))];
        foreach ($candidates as $name) {
            $header = is_file("$folder/$name") ? get_file_data("$folder/$name", $fields) : null;
            if (!empty($header['name'])) {
                return $header;
            }
        }
        return null;
    }

    /** @return string[] */
    private static function names_in(string $folder): array
    {
        return is_dir($folder) ? array_values(array_diff(scandir($folder), ['.', '..'])) : [];
    }
}
