// Follows the system's dark setting, unless the address or the server names a theme.
{
  const sheet = document.getElementById("bw-dark"), system = matchMedia("(prefers-color-scheme: dark)");
  const follow = () => {
    const dark = system.matches;
    sheet.media = dark ? "all" : "not all";
    document.body.classList.toggle("theme-dark", dark);
    document.body.classList.toggle("theme-light", !dark);
    Object.assign(document.body.dataset, { jpThemeLight: !dark, jpThemeName: `JupyterLab ${dark ? "Dark" : "Light"}` });
  };
  if (sheet && !new URLSearchParams(location.search).has("theme")) {
    system.addEventListener("change", follow);
    follow();
  }
}
