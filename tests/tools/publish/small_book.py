"""A small book with the real settings, whose chapters use every tag and every kind of output."""

import shutil
from pathlib import Path

import nbformat
import yaml
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

ROOT = Path(__file__).resolve().parents[3]

# The chapters write their records by hand, so that a kernel need not import the whole package.
SETUP = """\
import base64, io
from IPython.display import display
from PIL import Image

def check(claim):
    row = dict(claim=claim, kind="exact", theory=1.0, estimate=1.0, low=0.9, high=1.1,
               passed=True, note="a note")
    html = '<div><table class="qlib-check"><tr><td>pass</td></tr></table></div>'
    display({"text/html": html, "text/plain": claim}, metadata={"qlib": {"check": row}}, raw=True)

def say(text, **metadata):
    display({"text/markdown": text}, metadata=metadata, raw=True)

def figure(id, alt='A "blue" square'):
    png = io.BytesIO()
    Image.new("RGB", (60, 30), "blue").save(png, "png")
    svg = ('<svg xmlns="http://www.w3.org/2000/svg" width="500pt" height="100pt" '
           'viewBox="0 0 5 1"><rect width="1" height="1" fill="blue"/></svg>')
    caption = f"**Figure {id}.** The area is $a^2$."
    display({"image/png": base64.b64encode(png.getvalue()).decode()}, raw=True,
            metadata={"qlib": {"figure": dict(id=id, caption=caption, alt=alt, svg=svg)}})
    say(caption, qlib={"caption": id})

def interactive(id, kind):
    frames = [dict(name=str(k), data=[dict(y=[0, k])]) for k in range(40)]
    def go(to, ms):
        options = dict(mode="immediate", frame=dict(duration=ms), transition=dict(duration=0))
        return dict(method="animate", args=[to, options])
    layout = dict(sliders=[dict(steps=[dict(label=f["name"], **go([f["name"]], 0))
                                       for f in frames])], title=dict(text="</script>"))
    if kind == "animation":
        layout["updatemenus"] = [dict(type="buttons", buttons=[
            dict(label="Play", **go(None, 200)), dict(label="Pause", **go([None], 0))])]
    plot = dict(data=[dict(y=[0, 0])], layout=layout, frames=frames, config={})
    record = dict(id=id, kind=kind, caption=f"**The {kind}.** Of $k$.", alt="A line")
    display({"application/vnd.plotly.v1+json": plot, "text/plain": kind}, raw=True,
            metadata={"qlib": {"interactive": record}})
"""

PARAMETERS = """\
seed = 0  # of the random numbers
rate = 2.5  # λ, jobs an hour
label = "lot #1"  # a name
sizes = (16, 16)  # places"""


def md(source, *tags):
    return new_markdown_cell(source, metadata={"tags": list(tags)})


def code(source, *tags):
    return new_code_cell(source, metadata={"tags": list(tags)})


def chapter(title, *cells, parameters="seed = 0  # of the random numbers"):
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    opening = [md(f"# {title}"), code(SETUP, "setup"), code(parameters, "parameters")]
    return new_notebook(cells=[*opening, *cells], metadata={"kernelspec": kernel})


def rich_chapter():
    wide = " + ".join(f"x_{{{k}}}" for k in range(40))
    return chapter(
        "Rich chapter",
        md("See [the plain one](plain.ipynb) and [the gallery](../book/gallery.md)."),
        md("## Result\n\n$$\n\\begin{aligned} a &= b \\\\ &= c \\end{aligned} \\tag{1}\n$$"),
        md(
            f"**Theorem (Size of $f(x)$ (roughly)).** It is\n\n$$\n{wide} \\tag{{2}}\n$$", "theorem"
        ),
        md(f"Inline, ${wide}$.\n\n|{' column |' * 20}\n|{'-|' * 20}\n|{' 1 |' * 20}"),
        code('print("before")\ncheck("a < b")\nprint("after")'),
        code('say(f"Seed {seed}, at $\\\\lambda = {rate}$.")  # unseen', "remove-input"),
        code("print(repr(label), sizes)"),
        code('figure("r1")', "hide-input"),
        code('interactive("slide", "slider")\ninteractive("film", "animation")', "hide-input"),
        md("See [Figure 1.1](#figure-r1), and Exercise 2."),
        md("Not `Exercise 1`, Exercise 3, nor Exercise 1 of [another](plain.ipynb)."),
        md("**Details (Why n < <b> 3).** Because.", "details"),
        code('print("folded output")', "details"),
        md("**Details (More).** A second fold.", "details"),
        md("## Exercises"),
        md("**Exercise 1 (pencil).** Find the aardvark.", "exercise"),
        md("**Solution.** It is under the stairs.", "solution"),
        code('figure("answer")', "solution"),
        md("**Exercise 2 (code).** Count it.\n\n```python\ncount()\n```", "exercise"),
        md("**Solution.** There is one.", "solution"),
        md("## Sources\n\nNone."),
        parameters=PARAMETERS,
    )


def plain_chapter():
    return chapter("Plain chapter", code('check("plain")'))


def write_book(root, chapters=None):
    """Write a book at `root`. The default has a rich chapter and a plain one."""
    figures = {} if chapters else {"r1": "Slide 1"}
    repeated = (
        "<!-- qlib: interactive slide -->\n\nSee [a square](../notebooks/rich.ipynb#figure-r1)."
    )
    welcome = "# Welcome\n" + ("" if chapters else f"\n{repeated}\n")
    chapters = chapters or {"rich": rich_chapter(), "plain": plain_chapter()}
    shutil.copytree(ROOT / "book" / "_static", root / "book" / "_static")
    shutil.copy(ROOT / "_config.yml", root)
    source = {"title": "A talk", "citation": "From a talk.", "figures": figures}
    pages = {
        "welcome.md": welcome,
        "gallery.md": "# Gallery\n\n<!-- qlib: gallery -->\n",
        "checks.md": "# Checks\n\n<!-- qlib: checks -->\n",
        "references.bib": "",
        "figures.yml": yaml.safe_dump({"sources": [source]}),
    }
    for name, text in pages.items():
        (root / "book" / name).write_text(text, encoding="utf-8")
    parts = [
        {
            "caption": "One",
            "numbered": 1,
            "chapters": [{"file": f"notebooks/{c}"} for c in chapters],
        },
        {"caption": "Two", "chapters": [{"file": "book/gallery"}, {"file": "book/checks"}]},
    ]
    toc = {"format": "jb-book", "root": "book/welcome", "parts": parts}
    (root / "_toc.yml").write_text(yaml.safe_dump(toc), encoding="utf-8")
    (root / "notebooks").mkdir()
    for stem, notebook in chapters.items():
        nbformat.write(notebook, root / "notebooks" / f"{stem}.ipynb")
    return root
