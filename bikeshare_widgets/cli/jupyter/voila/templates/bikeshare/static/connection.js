// Says so when the page has lost its kernel. Voilà would leave it looking alive.
// Jupyter's client reconnects by itself for as long as the kernel lives, and the banner then goes.
{
  const GRACE_MS = 1500, SILENCE_MS = 8000, LARGEST_STATUS_BYTES = 2000;
  const LOST = "This page has lost its connection. Reload to carry on: your work comes back, unless the app was stopped.";
  const MOVED_ON = "Your work has moved to another tab. Reload to carry on with it here.";
  let kernel, timer, silence, hopeless = false, movedOn = false;

  function say(lost) {
    clearTimeout(timer);
    lost ||= movedOn;
    document.getElementById("bw-lost")?.remove();
    document.getElementById("rendered_cells").inert = lost;
    if (!lost) return;
    const banner = Object.assign(document.createElement("div"), { id: "bw-lost", role: "alert" });
    const reload = Object.assign(document.createElement("button"), { textContent: "Reload", onclick: () => location.reload() });
    banner.append(movedOn ? MOVED_ON : LOST, reload);
    document.body.append(banner);
  }

  function check() {
    clearTimeout(timer);
    if (!hopeless && kernel?.readyState === WebSocket.OPEN) say(false);
    else if (!document.getElementById("bw-lost")) timer = setTimeout(say, GRACE_MS, true);
  }

  // A socket over a dead line stays open for minutes. A busy kernel is silent too, so ask the server.
  async function probe() {
    const address = kernel.url.replace(/^ws/, "http").replace(/\/channels.*/, "");
    const answer = await fetch(address, { signal: AbortSignal.timeout(SILENCE_MS) }).catch(() => null);
    if (silence && answer?.ok) silence = setTimeout(probe, SILENCE_MS);
    else if (silence) say(true);
  }

  // The server replaces a kernel that crashed by one without any widgets, and keeps the socket open.
  function listen({ data }) {
    silence = clearTimeout(silence);
    if (!hopeless && (data.byteLength ?? data.length) < LARGEST_STATUS_BYTES) {
      const text = typeof data === "string" ? data : new TextDecoder().decode(data);
      hopeless = /"execution_state": ?"(restarting|dead)"/.test(text);
    }
    if (!movedOn && hopeless !== Boolean(document.getElementById("bw-lost"))) say(hopeless);
  }

  // Two tabs with one ticket would overwrite each other's work, so the one that loaded last has it.
  addEventListener("bw-ticket-taken", () => say((movedOn = true)));

  window.WebSocket = class extends WebSocket {
    constructor(...parts) {
      super(...parts);
      if (!/\/api\/kernels\/.*\/channels/.test(this.url)) return;
      kernel = this;
      this.addEventListener("open", check);
      this.addEventListener("close", check);
      this.addEventListener("message", listen);
    }

    send(data) {
      if (this === kernel) silence ??= setTimeout(probe, SILENCE_MS);
      super.send(data);
    }
  };
}
