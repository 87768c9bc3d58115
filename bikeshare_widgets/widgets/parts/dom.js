// Text goes into the page through textContent alone, so users' text stays text.
export function make(tag, parent, properties = {}) {
  const element = Object.assign(document.createElement(tag), properties);
  return parent ? parent.appendChild(element) : element;
}

export function button(parent, textContent, onclick, more) {
  return make("button", parent, { className: "jupyter-button", textContent, onclick, ...more });
}

export function press(control, pressed) {
  control.classList.toggle("mod-active", pressed);
  set(control, "ariaPressed", String(pressed));
}

// Sets a property only if that changes it, which spares the browser a new layout.
export function set(element, property, value) {
  if (element[property] !== value) element[property] = value;
}

export function within(value, lowest, highest) {
  return Math.min(Math.max(value, lowest), highest);
}

// Returns the numbers in a binary trait, whose bytes may not be aligned.
export function floats({ buffer, byteOffset, byteLength }) {
  return new Float32Array(buffer.slice(byteOffset, byteOffset + byteLength));
}

// Calls `action` when any of these traits changes: once, if several change together.
export function onChange(model, traits, action) {
  let waiting = false;
  function soon() {
    if (!waiting) queueMicrotask(() => ((waiting = false), action()));
    waiting = true;
  }
  for (const trait of traits) model.on(`change:${trait}`, soon);
}
