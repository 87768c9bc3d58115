// A lesson opens beside the studio. The two apps, whose links are bold, share a tab and its work.
// However a link is opened, its tab takes over this one's tickets, and so finds the way back to the work.
{
  const PREFIX = "bikeshare-widgets ", HANDED_ON = `${PREFIX}tickets`;
  const tickets = () => Object.entries(sessionStorage).filter(([key]) => key.startsWith(PREFIX));

  function prepare({ target }) {
    if (!target.matches?.("#rendered_cells a[href*='.ipynb']")) return;
    target.search ||= location.search; // The theme.
    if (target.matches("#rendered_cells:not(:has(h1)) a:not(strong > a)")) target.target = "_blank";
    try {
      localStorage[HANDED_ON] = JSON.stringify(tickets());
    } catch {
      // A browser that forbids storage has no tickets.
    }
  }
  for (const type of ["pointerdown", "contextmenu", "click"]) addEventListener(type, prepare, true);

  try {
    if (document.referrer.startsWith(location.origin) && document.referrer.includes(".ipynb")) {
      for (const [key, ticket] of JSON.parse(localStorage[HANDED_ON] ?? "[]")) sessionStorage[key] ??= ticket;
    }
  } catch {
    // Nor can it take any over.
  }
}
