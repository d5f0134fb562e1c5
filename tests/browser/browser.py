"""Real Chromium, driven by what a person sees: labels, buttons and links."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urljoin, urlsplit

from conftest import eventually
from selenium import webdriver
from selenium.webdriver.remote.webelement import WebElement
from selenium.webdriver.support.ui import Select

FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync --hide-scrollbars"""
# The headless shell is quicker than full Chromium. Its wrapper script on the PATH would leave it running.
HEADLESS_SHELL = "/usr/lib/chromium/chromium-headless-shell"
AXE = (Path(os.environ["NODE_TOOLS"]) / "node_modules/axe-core/axe.min.js").read_text()
RUN_AXE = """axe.run({resultTypes: ['violations']}).then(found => arguments[0](found.violations
    .map(fault => fault.id + ': ' + fault.nodes[0].html)))"""
LOOKS = {"wide": (1100, "light"), "narrow": (390, "dark")}


class Browser:
    def __init__(self, driver: webdriver.Chrome) -> None:
        self.driver = driver

    @property
    def text(self) -> str:
        return self.driver.find_element("tag name", "main").text

    @property
    def path(self) -> str:
        return urlsplit(self.driver.current_url).path

    def open(self, path: str) -> None:
        """Opens another page of the site that the browser is on."""
        self.driver.get(urljoin(self.driver.current_url, path))

    def control(self, label: str) -> WebElement:
        controls = f"//main//*[@id=//label[starts-with(normalize-space(), '{label}')]/@for]"
        return self.unfolded(self.driver.find_element("xpath", controls))

    def unfolded(self, element: WebElement) -> WebElement:
        """Opens the menu or the folded section that holds it."""
        for summary in element.find_elements("xpath", "ancestor::details[not(@open)]/summary"):
            summary.click()
        return element

    def choose(self, label: str) -> None:
        self.driver.find_element("xpath", f"//label[starts-with(normalize-space(), '{label}')]").click()

    def shows(self, *texts: str) -> None:
        read = " ".join(self.text.split())
        for text in texts:
            assert text in read, read

    def fill(self, values: dict[str, str]) -> None:
        for label, value in values.items():
            control = self.control(label)
            if control.tag_name == "select":
                Select(control).select_by_visible_text(value)
            elif control.get_attribute("type") in ("date", "datetime-local", "color"):
                # What is typed into these depends on the browser's locale.
                self.driver.execute_script("arguments[0].value = arguments[1]", control, value)
            else:
                control.clear()
                control.send_keys(value)

    def find(self, text: str) -> WebElement:
        """The last match, since the page's own come after the navigation's."""
        return self.driver.find_elements("xpath", f"(//a|//button)[starts-with(normalize-space(), '{text}')]")[-1]

    def press(self, text: str) -> None:
        self.leave_by(self.unfolded(self.find(text)))

    def leave_by(self, element: WebElement) -> None:
        before = self.driver.execute_script("return performance.timeOrigin")
        element.click()
        loaded = "return document.readyState == 'complete' && performance.timeOrigin"
        eventually(lambda: self.driver.execute_script(loaded) not in (False, before))

    def wait_for_address(self, path: str) -> None:
        eventually(lambda: path in self.driver.current_url)

    def wait_to_show(self, path: str, text: str) -> None:
        """Reloads the page until it shows what a background job adds."""
        eventually(lambda: self.open(path) or text in self.text)

    def sign_in(self, site: str, email: str, password: str) -> None:
        self.driver.get(f"{site}/login")
        self.driver.find_element("name", "email").send_keys(email)
        self.driver.find_element("name", "password").send_keys(password)
        self.leave_by(self.driver.find_element("css selector", "main button.primary"))

    def check(self, name: str) -> None:
        """Checks accessibility and overflow in each of LOOKS. Set SCREENSHOTS to a folder to keep pictures."""
        self.driver.execute_script(AXE)
        for look, (width, scheme) in LOOKS.items():
            features = [{"name": "prefers-color-scheme", "value": scheme}]
            self.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": features})
            self.resize(width, 400)
            assert self.driver.execute_async_script(RUN_AXE) == [], f"{name}, {look}"
            assert self.driver.execute_script("return document.documentElement.scrollWidth") <= width, f"{name}, {look}"
            if folder := os.environ.get("SCREENSHOTS"):
                self.resize(width, self.driver.execute_script("return document.documentElement.scrollHeight"))
                self.driver.save_screenshot(f"{folder}/{look}-{name}.png")
        self.resize(1100, 900)

    def resize(self, width: int, height: int) -> None:
        metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)


@contextmanager
def chromium(folder: Path) -> Iterator[Browser]:
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which(HEADLESS_SHELL) or shutil.which("chromium")
    for flag in [*FLAGS.split(), *(["--no-sandbox"] * (os.getuid() == 0))]:
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        driver.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(folder)})
        yield Browser(driver)
