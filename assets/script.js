// Every page works without this. It only adds a live price and a few comforts.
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
    // Half of a promotion's code would count as a wrong guess.
    for (const field of form.querySelectorAll("[data-not-live]")) body.delete(field.getAttribute("name") ?? "");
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

// The summary of a form's faults comes before its fields, so the server does not know their labels by then.
for (const fault of document.querySelectorAll("a[data-field]")) {
  const field = CSS.escape(fault.getAttribute("data-field") ?? "");
  const label = document.querySelector(`label[for="${field}"], fieldset[id="${field}"] > legend`);
  const name = label?.firstChild?.textContent?.trim();
  if (name) fault.prepend(`${name}: `);
}

// On a phone the side menu scrolls sideways, and the current entry may start out of view.
for (const current of document.querySelectorAll(".side [aria-current]")) {
  const menu = current.parentElement;
  if (menu) menu.scrollLeft = current.getBoundingClientRect().right - menu.getBoundingClientRect().right + 24;
}

document.addEventListener("click", (event) => closeMenus(event.target));
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") closeMenus(null);
});
