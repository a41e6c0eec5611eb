title: relmodels
author: the relmodels developers
copyright: "2026"
only_build_toc_files: true
# only_build_toc_files does not look into dot-folders.
exclude_patterns: [".*", _build, tests, benchmarks, README.md, book/speed-results.md]

# nbval has just run the notebooks, and compared their stored outputs.
execute:
  execute_notebooks: "off"
  stderr_output: error

parse:
  myst_enable_extensions: [amsmath, colon_fence, dollarmath]

html:
  use_multitoc_numbering: false

launch_buttons:
  binderhub_url: ""

sphinx:
  extra_extensions: [sphinx-mathjax-offline, sphinx.ext.autodoc, sphinx.ext.napoleon]
  local_extensions:
    finishing: book
    pages: book
  config:
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_use_ivar: true
    html_theme_options:
      use_fullscreen_button: false
      use_download_button: true
    html_static_path: [book/static, relmodels/show/static]
    # Summaries are fetched, which a page opened from file:// may not do.
    html_show_search_summary: false
    html_css_files: [relmodels.css, book.css]
    myst_heading_anchors: 3
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    nb_merge_streams: true
