//go:build unix

package shop_test

import (
	"os"
	"path/filepath"
	"sync"
)

// installed is what the first shop's installation left. The others start from it, as installing is slow.
var installed struct {
	sync.Mutex
	sql      string
	products products
}

// layOut gives the shop a WordPress folder of links to the parts, with its own wp-config.php and wp-content.
func (s *shop) layOut(parts string) {
	s.t.Helper()
	parts, err := filepath.Abs(parts)
	s.must(err)
	s.root = s.t.TempDir()
	s.must(os.CopyFS(s.root, os.DirFS("testdata/wordpress")))
	s.must(os.Mkdir(s.content("plugins"), 0o750))
	s.must(os.Mkdir(s.content("themes"), 0o750))
	for _, name := range []string{
		"index.php", "wp-blog-header.php", "wp-cron.php", "wp-load.php", "wp-login.php", "wp-settings.php", "wp-admin", "wp-includes",
		"wp-content/plugins/woocommerce", "wp-content/plugins/woocommerce-subscriptions",
		"wp-content/themes/twentytwentyfive", "wp-content/themes/twentytwentyone",
	} {
		_, err := os.Stat(filepath.Join(parts, name))
		s.must(err)
		s.must(os.Symlink(filepath.Join(parts, name), filepath.Join(s.root, name)))
	}
}

// install fills the shop's database with WordPress, WooCommerce and the products.
func (s *shop) install() {
	s.t.Helper()
	installed.Lock()
	defer installed.Unlock()
	if installed.sql != "" {
		s.database.load(installed.sql)
		s.products = installed.products
		return
	}
	s.runPHP(`define('WP_INSTALLING', true); define('WP_SITEURL', `+quote(s.url)+`);`, `rig_install_wordpress(`+quote(password)+`);`)
	// A plugin finishes its installation in the request after its activation.
	s.php(`rig_activate('woocommerce/woocommerce.php');`)
	s.php(`rig_set_up_woocommerce(); rig_activate('woocommerce-subscriptions/woocommerce-subscriptions.php');`)
	s.phpValue(`rig_add_products()`, &s.products)
	s.runQueue()
	installed.sql, installed.products = s.dump(), s.products
}
