// Copies a key. Without https there is no clipboard to write to, so the key is selected and copied the old way.
document.addEventListener('click', async (event) => {
	const button = event.target.closest('[data-keybridge-copied]');
	if (!button || button.dataset.label) {
		return;
	}
	const key = button.parentElement.querySelector('code');
	try {
		await navigator.clipboard.writeText(key.textContent);
	} catch {
		getSelection().selectAllChildren(key);
		if (!document.execCommand('copy')) {
			return;
		}
	}
	button.dataset.label = button.textContent;
	button.textContent = button.dataset.keybridgeCopied;
	setTimeout(() => {
		button.textContent = button.dataset.label;
		delete button.dataset.label;
	}, 2000);
});
