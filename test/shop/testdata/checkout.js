// Takes one step towards placing the order in either checkout, and tells whether that was the click.
(email) => {
    const answers = { email, first_name: 'Grace', last_name: 'Hopper', address_1: '1 Example Street', city: 'Albany', postcode: '12207', phone: '5185550100' };
    let typed = false;
    for (const [name, answer] of Object.entries(answers)) {
        const field = document.querySelector(`input#${name}, input#billing-${name}, input#billing_${name}`);
        if (field && field.value === '') {
            // React overlooks a plain assignment.
            Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, 'value').set.call(field, answer);
            field.dispatchEvent(new Event('input', { bubbles: true }));
            typed = true;
        }
    }
    const button = document.querySelector('#place_order, .wc-block-components-checkout-place-order-button');
    const busy = window.jQuery?.active > 0 || document.querySelector('.blockOverlay, .wc-block-checkout.is-loading, .wc-block-components-skeleton__element');
    if (typed || busy || button.disabled || button.getAttribute('aria-disabled') === 'true') {
        return false;
    }
    button.click();
    return true;
}
