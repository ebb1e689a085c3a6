"""An executed chapter as one HTML file that needs nothing else: no other file and no network."""

import base64
import json
import re
from collections.abc import Iterator, Sequence
from html import escape
from typing import Any

import jinja2
from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.dollarmath import dollarmath_plugin
from nbformat import NotebookNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from qlib_publish import markup, scripts
from qlib_publish.book import tags, title
from qlib_publish.parameters import declared
from qlib_publish.records import checks_of, outputs, record


def standalone(chapter: str, executed: NotebookNode, changed: Sequence[str] = ()) -> str:
    """Return the page of an executed chapter. ``changed`` names the parameters that were set."""
    body = "\n".join(_blocks(chapter, executed))
    code = [(scripts.mathjax() / "tex-svg-full.js")] if 'class="math' in body else []
    if any(record(output)[0] == "interactive" for output in outputs(executed)):
        code += scripts.plotting()
    parameters = declared(executed)
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(scripts.ASSETS), autoescape=True
    )
    options = {"enableMenu": False, "ignoreHtmlClass": "page", "processHtmlClass": "math"}
    return environment.get_template("page.html").render(
        title=title(executed) or chapter,
        chapter=chapter,
        changed=[parameters[name] for name in changed],
        untested=sum(not check["tested"] for check in checks_of(chapter, executed)),
        body=body,
        code_style=HtmlFormatter(style="friendly").get_style_defs(".highlight"),
        mathjax_config=json.dumps(scripts.MATHJAX_CONFIG | {"options": options}),
        scripts=[_inline(path.read_text(encoding="utf-8")) for path in code],
    )


def _blocks(chapter: str, executed: NotebookNode) -> Iterator[str]:
    for place, cell in markup.walk(chapter, executed):
        if isinstance(cell, str):
            yield cell
        elif cell.cell_type == "code":
            if not {"remove-input", "setup"} & set(tags(cell)):
                named = {"parameters", "ranges"}.intersection(tags(cell))
                what = min(named, default="code").capitalize()
                code = highlight(cell.source, PythonLexer(), HtmlFormatter())
                yield f'<details class="code"><summary>{what}</summary>{code}</details>'
            yield from map(_output, cell.outputs)
        elif box := markup.box(cell, place):
            yield f'<div class="box {box.kind}">{_markdown(cell.source)}</div>'
        else:
            yield _markdown(markup.prose(cell))


def _output(output: NotebookNode) -> str:
    kind, content = record(output)
    data = output.get("data", {})
    if kind == "caption" or output.get("name") == "stderr":
        return ""
    if kind == "figure":
        if markup.image_format(content["svg"]) == "svg":
            address = "image/svg+xml;base64," + base64.b64encode(content["svg"].encode()).decode()
        else:
            address = "image/png;base64," + data["image/png"].strip()
        picture = markup.image(f"data:{address}", content["alt"], content["svg"])
        start = markup.figure_start(content["id"], picture)
        return start + _markdown(content["caption"]) + markup.FIGURE_END
    if kind == "interactive":
        start = markup.interactive_start(content, data[markup.PLOTLY])
        return start + _markdown(content["caption"]) + markup.FIGURE_END
    if "text/markdown" in data:
        return _markdown(data["text/markdown"])
    if "text/html" in data:
        return f'<div class="qlib-scroll">{data["text/html"]}</div>'
    if "image/png" in data:
        address = f"data:image/png;base64,{data['image/png'].strip()}"
        return markup.image(address, data.get("text/plain", ""), "")
    return f"<pre>{escape(output.get('text') or data.get('text/plain', ''))}</pre>"


def _markdown(text: str) -> str:
    """Render Markdown with maths. HTML in it stays text, and links into the book become words."""
    parser = MarkdownIt("commonmark", {"html": False}).enable("table").disable("image")
    parser.use(dollarmath_plugin, double_inline=True, allow_labels=False, renderer=_maths)
    tokens = parser.parse(text)
    for token in tokens:
        token.children = token.children and list(_without_local_links(token.children))
    html = parser.renderer.render(tokens, parser.options, {})
    html = html.replace("<table>", '<div class="qlib-scroll"><table>')
    return html.replace("</table>", "</table></div>")


def _maths(tex: str, options: dict[str, Any]) -> str:
    return rf"\[{escape(tex)}\]" if options["display_mode"] else rf"\({escape(tex)}\)"


def _without_local_links(tokens: list[Token]) -> Iterator[Token]:
    local = False
    for token in tokens:
        if token.type == "link_open":
            local = not str(token.attrs["href"]).startswith(
                ("https://", "http://", "#figure-", "#interactive-")
            )
        if not (local and token.type in ("link_open", "link_close")):
            yield token


def _inline(script: str) -> str:
    """Escape the two sequences that can end, or fail to end, a ``script`` element."""
    return re.sub(r"<(?=/script|!--)", r"\\x3C", script, flags=re.IGNORECASE)
