# Build with `oprisk book`. It gathers book/ and the executed notebooks in one folder, beside
# this file and _toc.yml, and runs Jupyter Book there.
title: oprisk
author: the oprisk contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [manual/measured]

execute:
  execute_notebooks: "off" # papermill has run them

html:
  home_page_in_navbar: true
  use_multitoc_numbering: false

parse:
  myst_enable_extensions: [colon_fence, dollarmath]

sphinx:
  extra_extensions:
    - sphinx-mathjax-offline
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
  recursive_update: true
  config:
    language: en
    myst_heading_anchors: 3
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_use_ivar: true
    html_theme_options:
      use_fullscreen_button: false
