site_name: exactgeo
site_description: Exact computational geometry with checkable proofs
strict: true
use_directory_urls: false

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]
  palette:
    - { media: "(prefers-color-scheme: light)", scheme: default, primary: blue grey }
    - { media: "(prefers-color-scheme: dark)", scheme: slate, primary: blue grey }

extra_css: [site.css]
hooks: [docs/hooks.py]
exclude_docs: |
  hooks.py
  __pycache__/

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - tables
  - toc: { permalink: true }
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search:
      # Also split at underscores and dots, so that "ball" finds min_enclosing_ball.
      separator: '[\s\-_.,:()=]+'
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: { warn_missing_types: false, warn_unknown_params: false }
            filters: ["!^_"]
            heading_level: 3
            inherited_members: [to_polytope]
            members_order: source
            preload_modules: [predicates]
            separate_signature: true
            show_root_full_path: false
            show_root_heading: true
            show_source: false

nav:
  - Home: index.md
  - tutorial.md
  - Recipes:
      - recipes/footprints.md
      - recipes/contours.md
      - recipes/mesh.md
      - recipes/lp-solution.md
      - recipes/invariant-set.md
      - recipes/fuzzing.md
      - recipes/equivalents.md
  - Problems:
      - planar.md
      - triangulations.md
      - polytopes.md
      - sets.md
      - linear.md
      - models.md
      - enclosing.md
      - convex.md
      - ratios.md
      - covers.md
      - predicates.md
  - Using the library:
      - numbers.md
      - cli.md
      - files.md
      - pictures.md
      - parallel.md
      - limits.md
      - testing.md
      - Other libraries' errors: backends.md
  - Proofs:
      - certificates.md
      - The second checker: reference-checker.md
      - The format:
          - format/README.md
          - format/planar.md
          - format/linear.md
          - format/sparse-lp.md
          - format/cones.md
          - format/boundaries.md
          - format/triangulations.md
          - format/sets.md
          - format/convex.md
          - format/enclosing.md
          - format/ratios.md
          - format/covers.md
  - Reference:
      - api.md
      - benchmarks.md
      - architecture.md
