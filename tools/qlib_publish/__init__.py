"""From notebooks to a site: papermill executes the chapters, then Jupyter Book writes the pages.

:mod:`~qlib_publish.cli` is the way in, and :mod:`~qlib_publish.build` gives the order of the steps.
"""
