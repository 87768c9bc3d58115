// A lesson opens beside the studio. The two apps, whose links are bold, share a tab and its work.
addEventListener("click", ({ target }) => {
  if (!target.matches("#rendered_cells a[href*='.ipynb']")) return;
  target.search ||= location.search; // The theme.
  // With an opener, the new tab gets a copy of this one's tickets, and so finds the way back to the work.
  if (target.matches("#rendered_cells:not(:has(h1)) a:not(strong > a)")) Object.assign(target, { target: "_blank", rel: "opener" });
}, true);
