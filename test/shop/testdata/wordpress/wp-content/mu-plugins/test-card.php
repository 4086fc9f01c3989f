<?php

// A gateway that pays at once, in both checkouts and for renewals.

use Automattic\WooCommerce\Blocks\Payments\Integrations\AbstractPaymentMethodType;

const RIG_CARD_FEATURES = [
    'products', 'refunds', 'subscriptions', 'multiple_subscriptions', 'subscription_cancellation', 'subscription_suspension',
    'subscription_reactivation', 'subscription_amount_changes', 'subscription_date_changes',
];

add_filter('woocommerce_payment_gateways', fn ($gateways) => [...$gateways, new class () extends WC_Payment_Gateway {
    public function __construct()
    {
        $this->id = 'testcard';
        $this->title = $this->method_title = 'Test card';
        $this->enabled = 'yes';
        $this->supports = RIG_CARD_FEATURES;
    }

    public function process_payment($id)
    {
        $order = wc_get_order($id);
        if (get_option('rig_decline')) {
            $order->update_status('failed');
            throw new Exception('The card was declined.');
        }
        $order->payment_complete("txn_$id");
        WC()->cart->empty_cart();
        return ['result' => 'success', 'redirect' => $this->get_return_url($order)];
    }

    public function process_refund($id, $amount = null, $reason = '')
    {
        return true;
    }
}]);

add_action('woocommerce_scheduled_subscription_payment_testcard', fn ($amount, $order) => $order->payment_complete('txn_' . $order->get_id()), 10, 2);

add_action('woocommerce_blocks_payment_method_type_registration', fn ($registry) => $registry->register(new class () extends AbstractPaymentMethodType {
    protected $name = 'testcard';

    public function initialize()
    {
    }

    public function get_payment_method_script_handles()
    {
        wp_register_script('test-card', plugins_url('test-card.js', __FILE__), ['wc-blocks-registry', 'wc-settings', 'wp-element'], '1', true);
        return ['test-card'];
    }

    public function get_payment_method_data()
    {
        return ['features' => RIG_CARD_FEATURES];
    }
}));
