"""Read pages in a browser as a person would, and note everything that is wrong with them."""

import contextlib
import functools
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urldefrag, urlsplit

from bs4 import BeautifulSoup

DESKTOP, PHONE = {"width": 1400, "height": 900}, {"width": 360, "height": 740}
PATIENCE = 120_000  # milliseconds; the machine may be busy with other tests

UNFOLD = """async () => {
    document.querySelectorAll("article details, main details").forEach(fold => fold.open = true);
    await window.MathJax?.startup?.promise;
}"""
FAULTS = r"""() => {
    const all = selector => [...document.querySelectorAll(selector)];
    const content = document.querySelector("article") ?? document.querySelector("main");
    const prose = content.cloneNode(true);
    prose.querySelectorAll("pre, code, script, style, mjx-container, .qlib-plot, .sig")
        .forEach(element => element.remove());
    return [
        ...all("[data-mjx-error]").map(e => `bad mathematics: ${e.dataset.mjxError}`),
        ...all(".math").filter(e => !e.querySelector("mjx-container"))
            .map(e => `unrendered mathematics: ${e.textContent}`),
        ...(prose.textContent.match(/.{0,30}(\$.+\$|\$\$|\\[a-zA-Z]{2,}|\*\*\w).{0,30}/g) ?? [])
            .map(text => `unrendered markup: ${text}`),
        ...all("img").filter(e => !e.naturalWidth).map(e => `broken image: ${e.src.slice(0, 99)}`),
        ...[...content.querySelectorAll("img")].filter(e => !e.alt.trim())
            .map(e => `no alt text: ${e.src.slice(0, 99)}`),
    ];
}"""
OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"
#: What a plot shows: its data and its shapes, such as a moving threshold.
SHOWN = "plot => JSON.stringify([plot.data, plot.layout.shapes, plot.layout.annotations])"


class _QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@contextlib.contextmanager
def served(site):
    """Serve a site below the root of a local server, as GitHub Pages does; yield its address."""
    handler = functools.partial(_QuietHandler, directory=site.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/{site.name}/"
        finally:
            server.shutdown()


@functools.cache
def parsed(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


@functools.cache
def anchors(path):
    return {element["id"] for element in parsed(path).find_all(id=True)}


def pages(site):
    """Return the site's pages. The theme leaves templates in _static, which are not pages."""
    found = (path.relative_to(site) for path in site.rglob("*.html"))
    return sorted(path.as_posix() for path in found if not path.parts[0].startswith("_"))


def dead_links(site, name):
    """Return the links of a page that lead to no file of the site, or to no place in that file."""
    dead = []
    for link in parsed(site / name).select("a[href], link[href]"):
        address = urlsplit(link["href"])
        if address.scheme or address.netloc:
            continue
        page = site / name
        target = (page.parent / unquote(address.path)).resolve() if address.path else page
        if not (target.is_file() and target.is_relative_to(site)) or (
            address.fragment and unquote(address.fragment) not in anchors(target)
        ):
            dead.append(link["href"])
    return dead


class Reader:
    """A browser tab that may load only what lies under `home`."""

    def __init__(self, browser, home, **options):
        self.home, self.faults, self.requests = home, [], []
        self.page = browser.new_page(viewport=DESKTOP, **options)
        self.page.set_default_timeout(PATIENCE)
        self.page.route("**/*", self._admit)
        self.page.on("pageerror", lambda error: self.faults.append(f"script error: {error}"))
        self.page.on("console", self._listen)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.page.close()

    def _admit(self, route):
        address = route.request.url
        self.requests.append(address)
        if urldefrag(address).url.startswith(self.home):
            route.continue_()
        else:
            self.faults.append(f"request outside the site: {address}")
            route.abort()

    def _listen(self, message):
        if message.type == "error":
            self.faults.append(f"console error: {message.text} at {message.location['url']}")

    def open(self, name=""):
        """Open a page with everything unfolded, and wait for its mathematics and plots."""
        self.page.goto(self.home + name)
        self.page.evaluate(UNFOLD)
        self.page.wait_for_function("() => !document.querySelector('.qlib-plot:not(.qlib-drawn)')")

    def inspect(self):
        """Return every fault seen so far, on a desktop and then on a phone."""
        self.faults += self.page.evaluate(FAULTS)
        for size in (DESKTOP, PHONE):
            self.page.set_viewport_size(size)
            if (excess := self.page.evaluate(OVERFLOW)) > 0:
                self.faults.append(f"{excess} px too wide at {size['width']} px")
        return self.faults

    def plots(self, kind):
        return self.page.locator(f'.qlib-plot[data-kind="{kind}"]').all()

    def wait_for_change(self, plot, before):
        changed = f"([plot, before]) => ({SHOWN})(plot) !== before"
        self.page.wait_for_function(changed, arg=[plot.element_handle(), before])

    def slide(self, plot):
        """Drag a slider to its far end, and return the drawing before and after."""
        plot.evaluate("plot => plot.scrollIntoView({block: 'center', behavior: 'instant'})")
        shown, drawing = plot.evaluate(SHOWN), plot.locator(".main-svg").first
        before = drawing.inner_html()
        grip = plot.locator(".slider-grip-rect").first.bounding_box()
        rail = plot.locator(".slider-rail-rect").first.bounding_box()
        x, y = grip["x"] + grip["width"] / 2, grip["y"] + grip["height"] / 2
        on_the_left = x < rail["x"] + rail["width"] / 2
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        self.page.mouse.move(rail["x"] + rail["width"] * on_the_left, y, steps=2)
        self.page.mouse.up()
        self.wait_for_change(plot, shown)
        self.page.wait_for_timeout(300)
        return before, drawing.inner_html()

    def is_still(self, plot):
        before = plot.evaluate(SHOWN)
        self.page.wait_for_timeout(1000)
        return plot.evaluate(SHOWN) == before

    def play_and_pause(self, plot):
        """Check that an animation waits, then plays, then stops short of its end."""
        assert self.is_still(plot), "the animation plays unasked"
        buttons, before = plot.locator(".updatemenu-button"), plot.evaluate(SHOWN)
        buttons.filter(has_text="Play").click()
        self.wait_for_change(plot, before)
        buttons.filter(has_text="Pause").dispatch_event("click")
        self.page.wait_for_timeout(500)
        assert self.is_still(plot), "the animation does not pause"
        slider = plot.evaluate("plot => plot.layout.sliders[0]")
        assert slider.get("active", 0) < len(slider["steps"]) - 1, "it ran on to its end"

    def search(self, words):
        """Search from the page's one search box, and return the addresses found."""
        boxes = self.page.locator(".search-button-field:visible, .search-button:visible")
        assert boxes.count() == 1
        boxes.click()
        self.page.locator("input[type=search]:visible").fill(words)
        self.page.keyboard.press("Enter")
        self.page.wait_for_url("**/search.html?*")
        self.page.get_by_text("Search finished").wait_for()
        return self.page.locator("ul.search a").evaluate_all("links => links.map(a => a.href)")
