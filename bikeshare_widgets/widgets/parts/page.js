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

// On a small screen, the reason for a refusal may lie far from the control that caused it.
const seen = new WeakSet();
function showNotices(root) {
  for (const notice of root.querySelectorAll(".bw-notice [role]")) {
    if (!seen.has(notice)) notice.scrollIntoView({ block: "nearest" });
    seen.add(notice);
  }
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

function render({ el }) {
  el.classList.add("bw-hidden");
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
  };
}

export default { initialize, render };
