title: relmodels
author: the relmodels developers
copyright: "2026"
only_build_toc_files: true
# only_build_toc_files does not look into dot-folders.
exclude_patterns: [".*", _build, tests, benchmarks, README.md]

execute:
  execute_notebooks: force
  stderr_output: error
  timeout: 300

bibtex_bibfiles: [book/references.bib]

parse:
  myst_enable_extensions: [amsmath, colon_fence, dollarmath]

html:
  use_multitoc_numbering: false

launch_buttons:
  binderhub_url: ""

sphinx:
  extra_extensions: [sphinx-mathjax-offline, sphinx.ext.autodoc, sphinx.ext.napoleon]
  config:
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_use_ivar: true
    bibtex_reference_style: author_year
    html_static_path: [book/static, relmodels/show/static]
    html_css_files: [relmodels.css]
    myst_heading_anchors: 3
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    nb_execution_show_tb: true
    nb_merge_streams: true
