// ipywidgets leaves slider handles and toggle buttons without a name or a state, and a control
// without a visible label has only a tooltip. Screen readers get all of them from here.
function label(root) {
  for (const caption of root.querySelectorAll(".widget-label")) {
    const widget = caption.parentElement;
    const tooltip = caption.title === "null" ? "" : caption.title;
    const name = tooltip || caption.textContent.replace("\u200b", "").trim();
    for (const control of widget.querySelectorAll(".noUi-handle, input, select, .progress")) {
      control.ariaLabel = control.title || name || null;
    }
    if (widget.matches(".widget-toggle-buttons")) {
      widget.role = "group";
      widget.ariaLabel = name;
    }
  }
  for (const button of root.querySelectorAll(".widget-toggle-button")) {
    const state = button.matches(".bw-fold > *") ? "ariaExpanded" : "ariaPressed";
    button[state] = button.classList.contains("mod-active");
  }
}

// On a small screen, a refusal or a form may open far from the control that caused it.
const seen = new WeakSet();
function showNotices(root) {
  for (const notice of root.querySelectorAll(".bw-notice [role], .bw-limits")) {
    if (!seen.has(notice)) notice.scrollIntoView({ block: "nearest" });
    seen.add(notice);
  }
}

// Each drag is a step of Undo. While it lasts, what stands above the slider keeps its height.
function watchSliders(model, el, signal) {
  const isSlider = (target) => el.parentElement?.contains(target) && target.closest(".slider-container, .bw-curve-area");
  function begin({ type, target }) {
    if (!isSlider(target)) return;
    model.send("gesture");
    if (type !== "pointerdown") return;
    const parts = [...el.parentElement.querySelectorAll(":scope > :is(.bw-totals, .bw-optimiser)")];
    for (const part of parts) Object.assign(part.style, { height: `${part.getBoundingClientRect().height}px`, overflow: "clip" });
    const release = () => parts.forEach((part) => (part.style.height = part.style.overflow = ""));
    for (const end of ["pointerup", "pointercancel"]) addEventListener(end, release, { once: true, capture: true });
  }
  for (const type of ["pointerdown", "focusin"]) addEventListener(type, begin, { capture: true, signal });
}

function initialize({ model }) {
  model.on("msg:custom", ({ name }, buffers) => {
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob(buffers));
    link.download = name;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  });
}

function render({ model, el }) {
  el.classList.add("bw-hidden");
  const removal = new AbortController();
  watchSliders(model, el, removal.signal);
  let timer;
  const observer = new MutationObserver(() => (timer ??= setTimeout(tidy, 100)));
  function tidy() {
    const root = el.parentElement;
    timer = root ? undefined : setTimeout(tidy, 100);
    if (!root || root.parentElement?.closest(".bw")) return;
    label(root);
    showNotices(root);
    observer.observe(root, { subtree: true, childList: true, attributeFilter: ["title", "class"] });
  }
  tidy();
  return () => {
    clearTimeout(timer);
    observer.disconnect();
    removal.abort();
  };
}

export default { initialize, render };
