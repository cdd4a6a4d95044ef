// The browser's half of Picture in _live.py.

function render({ model, el }) {
  const image = Object.assign(document.createElement("img"), { className: "widget-image" });
  const style = document.createElement("style");
  const saved = `.${model.get("key")}`;
  const row = `.jp-OutputArea-child:has(> * > ${saved})`;
  style.textContent = `${saved}, ${row} { display: none !important; }`;
  el.append(style, image);

  // An image keeps its old pixels until the new ones are ready, so nothing flickers.
  const show = () => {
    const bytes = model.get("value");
    URL.revokeObjectURL(image.src);
    image.hidden = !bytes?.byteLength;
    image.alt = model.get("alt");
    image.width = model.get("width");
    if (!image.hidden) image.src = URL.createObjectURL(new Blob([bytes]));
  };

  let timer;
  let held = false;
  let owed = false;
  const wait = () => {
    clearTimeout(timer);
    owed = true;
    if (held) return;
    timer = setTimeout(() => {
      owed = false;
      model.send("rested");
    }, 1000 * model.get("pause"));
  };
  const hold = (event) => {
    held = event.type === "pointerdown" && event.target.closest?.(".noUi-target, .ppglab-plots");
    if (owed) wait();
  };

  // ipywidgets gives a slider's handle no name for a screen reader to say.
  const sized = new ResizeObserver(() => {
    const panel = el.closest(".ppglab-panel");
    panel?.addEventListener("keydown", keepKeys);
    for (const slider of panel?.querySelectorAll(".widget-slider") ?? []) {
      const name = slider.querySelector(".widget-label").textContent;
      slider.querySelector(".noUi-handle")?.setAttribute("aria-label", name);
    }
    if (panel && !panel.querySelector(".ppglab-stopped")) {
      const textContent = "The kernel has stopped. Run this cell again to use its controls.";
      panel.append(Object.assign(document.createElement("p"), { textContent, className: "ppglab-stopped" }));
    }
  });

  // JupyterLab would take these keys from a control, and move to another cell.
  const keepKeys = (event) => {
    const control = event.target.matches("select, .noUi-handle");
    if (control && /^(Arrow|Page|Home|End)/.test(event.key)) event.stopPropagation();
  };

  // ipywidgets marks a panel when its kernel restarts, but not when it is shut down.
  model.widget_manager?.kernel?.disposed?.connect(() =>
    el.closest(".ppglab-panel")?.classList.add("jupyter-widgets-disconnected"),
  );

  const events = ["pointerdown", "pointerup", "pointercancel"];
  for (const type of events) window.addEventListener(type, hold, true);
  model.on("change:value", show);
  model.on("change:frame", wait);
  sized.observe(el);
  show();
  return () => {
    for (const type of events) window.removeEventListener(type, hold, true);
    clearTimeout(timer);
    sized.disconnect();
    URL.revokeObjectURL(image.src);
  };
}

export default { render };
