# Settings for Jupyter Book. Build with `qlib build`, which executes the chapters first.
title: Queueing for Power Systems
author: the Queueing for Power Systems contributors
copyright: "2026"
logo: book/_static/logo.svg
only_build_toc_files: true

execute:
  execute_notebooks: "off"  # papermill has already run them

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]

latex:
  use_jupyterbook_latex: false

html:
  home_page_in_navbar: false  # the logo leads there
  favicon: book/_static/logo.svg
  extra_footer: >-
    <p>An independent companion to work by Ferragut, Paganini and Goldsztajn, not the authors'
    own. Text and code are under the MIT licence; the charging data is under CC BY 4.0.</p>

bibtex_bibfiles: [book/references.bib]

sphinx:
  recursive_update: true
  config:
    # The whole list, so as to leave out sphinx_thebe, whose script fails, and intersphinx.
    extensions:
      - jupyter_book
      - myst_nb
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - sphinx_book_theme
      - sphinx_comments
      - sphinx_copybutton
      - sphinx_design
      - sphinx_exercise
      - sphinx_external_toc
      - sphinx_proof
      - sphinx_togglebutton
      - sphinxcontrib.bibtex
      - qlib.publish.extension
    project: Queueing for Power Systems
    language: en
    myst_heading_anchors: 3
    myst_dmath_double_inline: true
    nb_merge_streams: true
    html_static_path: [book/_static]
    html_context: {default_mode: auto}
    html_domain_indices: [py-modindex]  # nothing links to the index of theorems
    html_css_files: [book.css]
    html_theme_options:
      navbar_persistent: []  # or there are two search boxes
      search_bar_text: Search the book
      use_fullscreen_button: false
      footer_content_items: [copyright.html, extra-footer.html]
      logo:
        text: Queueing for Power Systems
        alt_text: Three phases of a power supply
    copybutton_prompt_text: '>>> |\.\.\. '
    copybutton_prompt_is_regexp: true

    default_role: py:obj
    autodoc_default_options: {members: true}
    autodoc_inherit_docstrings: false
    autodoc_member_order: bysource
    autodoc_typehints: none  # NumPy's ArrayLike expands to three lines
    autodoc_preserve_defaults: true
    toc_object_entries_show_parents: hide
    napoleon_google_docstring: false
    napoleon_use_ivar: true
    napoleon_use_param: false  # keeps "a, b" as one entry
    napoleon_use_rtype: false
    # Arguments and other packages' types have no entry to link to.
    nitpick_ignore_regex:
      - ["py:obj", ".*"]
      - ["py:(class|exc)", '(?!qlib\.).*']
