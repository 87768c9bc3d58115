// Text goes into the page through textContent alone, so users' text stays text.
function make(tag, parent, properties = {}) {
  const element = Object.assign(document.createElement(tag), properties);
  return parent ? parent.appendChild(element) : element;
}

// Sets a property only if that changes it, which spares the browser a new layout.
function set(element, property, value) {
  if (element[property] !== value) element[property] = value;
}

function within(value, lowest, highest) {
  return Math.min(Math.max(value, lowest), highest);
}

// Returns the numbers in a binary trait, whose bytes may not be aligned.
function floats({ buffer, byteOffset, byteLength }) {
  return new Float32Array(buffer.slice(byteOffset, byteOffset + byteLength));
}

// Calls `action` when any of these traits changes: once, if several change together.
function onChange(model, traits, action) {
  let waiting = false;
  function soon() {
    if (!waiting) queueMicrotask(() => ((waiting = false), action()));
    waiting = true;
  }
  for (const trait of traits) model.on(`change:${trait}`, soon);
}

