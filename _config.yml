title: Matrix population models
author: the popteach authors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", _build, my-course, class, tests, "**.ipynb_checkpoints"]

# The one place for the repository's address, as https://github.com/OWNER/NAME.
# Once it is set, each notebook's page links to Binder.
repository:
  url: ""
  branch: main

execute:
  execute_notebooks: force
  timeout: 180

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]

html:
  favicon: book/_static/icon.svg
  extra_footer: Text and figures CC BY 4.0; code MIT.

sphinx:
  extra_extensions: [sphinx.ext.autodoc, sphinx.ext.githubpages, sphinx.ext.napoleon, sphinx-mathjax-offline]
  local_extensions:
    popteach_site: book/_ext
    live_pages: book/_ext
    phone_figures: book/_ext
    front_page: book/_ext
    question_bank: book/_ext
    slide_decks: book/_ext
    offline_copy: book/_ext
  recursive_update: true
  config:
    language: en
    html_static_path: [book/_static]
    html_theme_options:
      navbar_persistent: []  # or there are two search boxes, and the phone menu does not open
      back_to_top_button: false  # on a phone it floats over the code
      use_download_button: false  # each notebook's page has its own link, to the student edition
    html_context:
      default_mode: auto
    myst_heading_anchors: 3
    nb_execution_raise_on_error: true
    nb_ipywidgets_js: {}
    nb_merge_streams: true
    default_role: literal
    autodoc_typehints: none
    autodoc_member_order: bysource
    add_module_names: false
    toc_object_entries: false
    napoleon_use_param: false
    napoleon_use_rtype: false
    napoleon_custom_sections: [[Attributes, params_style]]  # or their shapes are taken for classes
