// Every page works without this. It only adds a live price, and closes menus.
// @ts-check

/** How long after the last keystroke the price is asked for, in milliseconds. */
const PAUSE = 350;

/**
 * Shows in `target` the price that the next page would show for the form as it stands.
 * @param {HTMLFormElement} form
 * @param {Element} target
 */
function followPrice(form, target) {
  let timer = 0;
  let latest = new AbortController();

  async function update() {
    latest.abort();
    latest = new AbortController();
    const body = new URLSearchParams();
    new FormData(form).forEach((value, name) => body.append(name, String(value)));
    target.setAttribute("aria-busy", "true");
    try {
      const answer = await fetch(location.href, { method: "POST", body, signal: latest.signal });
      const price = new DOMParser().parseFromString(await answer.text(), "text/html").querySelector("#price");
      target.replaceChildren(...(price ? [price] : []));
      target.removeAttribute("aria-busy");
    } catch (error) {
      // A price that could not be renewed must not stay in view.
      if (!(error instanceof DOMException && error.name === "AbortError")) target.replaceChildren();
    }
  }

  form.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(update, PAUSE);
  });
  void update();
}

/** @param {EventTarget | null} inside The menu that holds it stays open. */
function closeMenus(inside) {
  for (const menu of document.querySelectorAll("details.menu[open]")) {
    if (!(inside instanceof Node && menu.contains(inside))) menu.removeAttribute("open");
  }
}

const pricedForm = document.querySelector("form[data-live-price]");
const livePrice = document.querySelector("#live-price");
if (pricedForm instanceof HTMLFormElement && livePrice) followPrice(pricedForm, livePrice);

document.addEventListener("click", (event) => closeMenus(event.target));
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") closeMenus(null);
});
