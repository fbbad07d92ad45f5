site_name: euclid_planner
site_description: Collision-free motion for robot fleets, proven in continuous time
site_dir: build/manual
strict: true
use_directory_urls: false  # so that it opens from the disk
exclude_docs: building/
hooks: [docs/building/sources.py]

theme:
  name: material
  font: false  # the manual loads nothing from elsewhere
  palette: {primary: blue grey}
  features: [content.code.copy, navigation.footer, navigation.sections]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            heading_level: 3
            members: false  # a page lists those that are public
            show_if_no_docstring: true
            show_bases: false
            separate_signature: true
            merge_init_into_class: true
            show_root_heading: true
            show_root_full_path: false
            show_source: false

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}

validation: {omitted_files: warn, unrecognized_links: warn, anchors: warn}
not_in_nav: source/

nav:
  - Start here: index.md
  - install.md
  - Guides:
      - guides/fleet_manager.md
      - guides/gazebo.md
      - guides/own_site.md
      - vda5050.md
      - nav2.md
      - guides/drone_show.md
      - guides/shift.md
  - Understanding it:
      - how_it_works.md
      - glossary.md
      - limits.md
      - benchmarks.md
  - Planning:
      - files.md
      - kinematics.md
      - ros.md
      - simulation.md
      - integration.md
  - Live fleets:
      - coordinator.md
      - live.md
      - sites.md
      - site_files.md
      - traffic.md
      - paths.md
      - console.md
      - http.md
      - journal.md
  - Reference:
      - python.md
      - interfaces.md
      - Changelog: source/CHANGELOG.md
  - Inside:
      - algorithms.md
      - search.md
      - optimizer.md
      - architecture.md
