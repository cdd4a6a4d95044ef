// Runs in a saved picture, whose widget is the output before it and may have lost its kernel.
(() => {
  const widget = document.currentScript?.closest(".jp-OutputArea-child")?.previousElementSibling;
  if (!widget) return;
  const advise = () => {
    const output = widget.querySelector(".jp-OutputArea-output");
    if (output?.firstChild?.nodeValue?.includes("model not found")) {
      output.textContent = "This is the saved picture. Run this cell again to use its controls.";
    }
  };
  new MutationObserver(advise).observe(widget, { childList: true, subtree: true });
  advise();
})();
