wc.wcBlocksRegistry.registerPaymentMethod({
    name: 'testcard',
    label: 'Test card',
    ariaLabel: 'Test card',
    content: wp.element.createElement('span', null, 'It pays at once.'),
    edit: wp.element.createElement('span'),
    canMakePayment: () => true,
    supports: wc.wcSettings.getPaymentMethodData('testcard'),
});
