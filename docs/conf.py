"""Sphinx settings. Pages with code cells are executed, and an error fails the build."""

import os

import cointsel

os.environ.pop("MPLBACKEND", None)  # another back end would hide the plots

project = "cointsel"
copyright = "2026, the cointsel developers"
release = cointsel.__version__

extensions = ["myst_nb", "numpydoc", "sphinx.ext.autodoc", "sphinx.ext.autosummary"]
exclude_patterns = ["_build", "replication/results"]
templates_path = ["_templates"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "force"
nb_execution_raise_on_error = True
nb_execution_timeout = 300
nb_output_stderr = "remove"  # progress bars

autodoc_typehints = "none"
numpydoc_show_class_members = False

html_theme = "furo"
html_title = "cointsel"
html_static_path = ["_static"]
html_css_files = ["outputs.css"]
