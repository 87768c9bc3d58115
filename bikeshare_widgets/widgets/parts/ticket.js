const channels = (window.bikeshareTickets ??= {});

function render({ model }) {
  const key = `bikeshare-widgets ${location.pathname} ${model.get("number")}`;
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  let ticket = Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
  try {
    ticket = sessionStorage[key] ??= ticket;
  } catch {
    // A browser that forbids storage starts afresh on each reload.
  }
  // An older tab with this ticket steps back. The page's template tells its visitor so.
  const tabs = (channels[ticket] ??= new BroadcastChannel(ticket));
  tabs.onmessage = () => dispatchEvent(new Event("bw-ticket-taken"));
  tabs.postMessage("taken");
  model.send(ticket);
}

export default { render };
