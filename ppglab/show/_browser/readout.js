// The browser's half of _Readout in viewer.py: it says where the pointer is over the plots.

function render({ model, el }) {
  const cursor = Object.assign(document.createElement("div"), { className: "ppglab-cursor" });
  const point = (event) => {
    const plots = event.target.closest?.(".ppglab-plots");
    if (!plots || !el.closest(".ppglab-panel")?.contains(plots)) return;
    const [left, right] = model.get("margins");
    const box = plots.getBoundingClientRect();
    const share = (event.clientX - box.left - left) / (box.width - left - right);
    if (share < 0 || share > 1) return;
    if (!cursor.isConnected) plots.append(cursor);
    cursor.style.left = `${event.clientX - box.left}px`;
    model.set("share", share);
    model.save_changes();
  };
  const show = () => (el.textContent = model.get("text"));
  const describe = () => {
    const plots = el.closest(".ppglab-panel")?.querySelector(".ppglab-plots");
    plots?.setAttribute("role", "img");
    plots?.setAttribute("aria-label", model.get("alt"));
  };
  const sized = new ResizeObserver(describe);
  el.style.cssText = "min-height:1.6em;font-variant-numeric:tabular-nums;color:var(--jp-content-font-color1)";
  el.classList.add("ppglab-readout");
  window.addEventListener("pointermove", point, true);
  model.on("change:text", show);
  model.on("change:alt", describe);
  sized.observe(el);
  show();
  return () => {
    window.removeEventListener("pointermove", point, true);
    sized.disconnect();
  };
}

export default { render };
